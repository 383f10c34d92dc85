<dependency>
  <groupId>dev.granary</groupId>
  <artifactId>granary-backend-sqlite-split</artifactId>
  <version>0.1.0</version>
</dependency>
