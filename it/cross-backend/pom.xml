<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.granary</groupId>
    <artifactId>granary-parent</artifactId>
    <version>0.2.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>granary-cross-backend-tests</artifactId>
  <description>Tests that need several backends: copies, faults, and the conformance suite's own.</description>

  <properties>
    <unpublished>true</unpublished>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.granary</groupId>
      <artifactId>granary-fixtures</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.granary</groupId>
      <artifactId>granary-backend-sqlite-split</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.granary</groupId>
      <artifactId>granary-backend-versioned</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.granary</groupId>
      <artifactId>granary-backend-pick-storage</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.granary</groupId>
      <artifactId>granary-backend-temporal</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.granary</groupId>
      <artifactId>granary-backend-metadata-rpc</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <!-- A fault test spends much of its time waiting for servers. -->
          <forkCount>${forks}</forkCount>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
