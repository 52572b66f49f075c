<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.patchbay</groupId>
    <artifactId>patchbay</artifactId>
    <version>1.1.0</version>
    <relativePath>../../../pom.xml</relativePath>
  </parent>

  <artifactId>ticks</artifactId>
  <description>Streams that are delayed or rate-limited by a source of ticks</description>

  <dependencies>
    <!-- Only TickClock needs it. -->
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>api</artifactId>
      <optional>true</optional>
    </dependency>
  </dependencies>
</project>
