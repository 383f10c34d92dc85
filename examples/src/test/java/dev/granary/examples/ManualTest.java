package dev.granary.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ManualTest {
  private static final Path ROOT = Path.of(System.getProperty("granary.root"));
  private static final Pattern JAVA = Pattern.compile("```java\n(.*?)```", Pattern.DOTALL);
  private static final Pattern XML = Pattern.compile("```xml\n(.*?)```", Pattern.DOTALL);
  private static final Pattern LINK = Pattern.compile("]\\(([^)#:]+)(#[^)]*)?\\)");

  @Test
  void everyPieceOfJavaIsFromAFileThatRuns() throws IOException {
    StringBuilder sources = new StringBuilder();
    for (String folder :
        List.of("examples/src/main", "examples/backend/src", "examples/shop/src")) {
      for (Path file : files(folder, ".java")) {
        sources.append(squeeze(Files.readString(file)));
      }
    }
    List<String> missing = new ArrayList<>();
    for (Path page : pages()) {
      JAVA.matcher(Files.readString(page))
          .results()
          .flatMap(block -> Stream.of(block.group(1).split("\n\n")))
          .filter(piece -> sources.indexOf(squeeze(piece)) < 0)
          .forEach(piece -> missing.add(page.getFileName() + ": " + piece));
    }
    assertThat(missing).isEmpty();
  }

  @Test
  void everyPieceOfAPomIsFromAProjectThatIsBuilt() throws IOException {
    StringBuilder built = new StringBuilder();
    for (Path file : files("it/release/src/test/resources", ".xml")) {
      built.append(squeeze(Files.readString(file)));
    }
    built.append(squeeze(Files.readString(ROOT.resolve("examples/shop/pom.xml"))));
    List<String> pieces = new ArrayList<>();
    for (Path page : pages()) {
      XML.matcher(Files.readString(page))
          .results()
          .forEach(block -> pieces.add(squeeze(block.group(1))));
    }
    assertThat(built).contains(pieces);
  }

  @Test
  void everyLinkLeadsToAFile() throws IOException {
    for (Path page : pages()) {
      LINK.matcher(Files.readString(page))
          .results()
          .forEach(link -> assertThat(page.resolveSibling(link.group(1))).exists());
    }
  }

  private static List<Path> pages() throws IOException {
    List<Path> pages = new ArrayList<>(files("docs", ".md"));
    assertThat(pages).isNotEmpty();
    pages.add(ROOT.resolve("README.md"));
    return pages;
  }

  private static List<Path> files(String folder, String ending) throws IOException {
    try (Stream<Path> all = Files.walk(ROOT.resolve(folder))) {
      return all.filter(file -> file.toString().endsWith(ending)).toList();
    }
  }

  private static String squeeze(String code) {
    return code.replaceAll("\\s+", "");
  }
}
