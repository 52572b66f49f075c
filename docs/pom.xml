<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.patchbay</groupId>
    <artifactId>patchbay</artifactId>
    <version>1.1.0</version>
  </parent>

  <artifactId>docs</artifactId>
  <description>Holds the example, which has a build of its own, to the same lint as the rest</description>

  <properties>
    <maven.install.skip>true</maven.install.skip>
    <nullaway.packages>com.example</nullaway.packages>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>http-api</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.patchbay</groupId>
      <artifactId>testkit</artifactId>
    </dependency>
  </dependencies>

  <build>
    <sourceDirectory>example/src/main/java</sourceDirectory>
    <testSourceDirectory>example/src/test/java</testSourceDirectory>
  </build>
</project>
