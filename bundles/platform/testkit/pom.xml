<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.patchbay</groupId>
    <artifactId>patchbay</artifactId>
    <version>1.1.0</version>
    <relativePath>../../../pom.xml</relativePath>
  </parent>

  <artifactId>testkit</artifactId>
  <description>A simulated clock, in-memory endpoints and the contract suite, for driver authors</description>

  <dependencies>
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>api</artifactId>
    </dependency>
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>registry</artifactId>
    </dependency>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter-api</artifactId>
    </dependency>
  </dependencies>
</project>
