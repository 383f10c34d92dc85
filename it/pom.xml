<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.granary</groupId>
    <artifactId>granary-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>granary-it</artifactId>
  <description>The conformance suite that every backend passes.</description>

  <properties>
    <module.name>dev.granary.conformance</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.granary</groupId>
      <artifactId>granary-api</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.granary</groupId>
      <artifactId>granary-sql</artifactId>
    </dependency>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter</artifactId>
      <scope>compile</scope>
    </dependency>
    <dependency>
      <groupId>org.assertj</groupId>
      <artifactId>assertj-core</artifactId>
      <scope>compile</scope>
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
      <artifactId>granary-embedded-postgres</artifactId>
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
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <!-- Each backend's run spends much of its time waiting for its servers. -->
          <forkCount>3</forkCount>
          <!-- The longest runs start first, and the short classes fill the gaps at the end. -->
          <runOrder>alphabetical</runOrder>
          <systemPropertyVariables>
            <!-- For each of six runs of the suite. -Dgranary.model.runs overrides it. -->
            <granary.model.runs>1</granary.model.runs>
          </systemPropertyVariables>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
