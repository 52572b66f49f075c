<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.patchbay</groupId>
    <artifactId>patchbay</artifactId>
    <version>1.1.0</version>
    <relativePath>../../../pom.xml</relativePath>
  </parent>

  <artifactId>console</artifactId>
  <description>The commands inside the container, on a Unix socket and in Gogo</description>

  <dependencies>
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>api</artifactId>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
      <version>${picocli.version}</version>
    </dependency>
    <dependency>
      <groupId>org.apache.felix</groupId>
      <artifactId>org.apache.felix.gogo.runtime</artifactId>
      <version>${gogo.runtime.version}</version>
      <scope>provided</scope>
    </dependency>
  </dependencies>
</project>
