<dependency>
  <groupId>dev.granary</groupId>
  <artifactId>granary-backend-sqlite-split</artifactId>
  <version>0.2.0</version>
</dependency>
