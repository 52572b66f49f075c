<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.patchbay</groupId>
    <artifactId>patchbay</artifactId>
    <version>1.1.0</version>
    <relativePath>../../../pom.xml</relativePath>
  </parent>

  <artifactId>http</artifactId>
  <description>The kind http-server</description>

  <dependencies>
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>api</artifactId>
    </dependency>
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>http-api</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>line</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>tls-api</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
