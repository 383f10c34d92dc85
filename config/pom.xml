<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.granary</groupId>
    <artifactId>granary-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>granary-linter</artifactId>
  <packaging>pom</packaging>
  <description>Runs Checkstyle on every module, while the others wait for the first ones to compile.</description>

  <properties>
    <unpublished>true</unpublished>
  </properties>

  <profiles>
    <profile>
      <id>checks</id>
      <activation>
        <property>
          <name>!quick</name>
        </property>
      </activation>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-checkstyle-plugin</artifactId>
            <version>3.6.0</version>
            <dependencies>
              <dependency>
                <groupId>com.puppycrawl.tools</groupId>
                <artifactId>checkstyle</artifactId>
                <version>12.3.1</version>
              </dependency>
            </dependencies>
            <configuration>
              <configLocation>${project.basedir}/checkstyle.xml</configLocation>
              <sourceDirectories>
                <sourceDirectory>${maven.multiModuleProjectDirectory}</sourceDirectory>
              </sourceDirectories>
              <includes>**/src/*/java/**/*.java</includes>
              <excludes>**/target/**</excludes>
              <consoleOutput>true</consoleOutput>
            </configuration>
            <executions>
              <execution>
                <goals>
                  <goal>check</goal>
                </goals>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
