<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.patchbay</groupId>
    <artifactId>patchbay</artifactId>
    <version>1.1.0</version>
    <relativePath>../../../pom.xml</relativePath>
  </parent>

  <artifactId>memory</artifactId>
  <description>The kinds memory, echo and null</description>

  <dependencies>
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>api</artifactId>
    </dependency>
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>testkit</artifactId>
    </dependency>
  </dependencies>
</project>
