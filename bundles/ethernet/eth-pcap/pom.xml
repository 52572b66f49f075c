<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.patchbay</groupId>
    <artifactId>patchbay</artifactId>
    <version>1.1.0</version>
    <relativePath>../../../pom.xml</relativePath>
  </parent>

  <artifactId>eth-pcap</artifactId>
  <description>The driver pcap of the kind eth</description>

  <dependencies>
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>api</artifactId>
    </dependency>
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>eth-api</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>pcap4j</artifactId>
      <version>${project.version}</version>
    </dependency>
    <!-- The bundle above has these classes only once it is packaged, and a build may stop before that. -->
    <dependency>
      <groupId>org.pcap4j</groupId>
      <artifactId>pcap4j-core</artifactId>
      <version>${pcap4j.version}</version>
      <scope>provided</scope>
    </dependency>
  </dependencies>
</project>
