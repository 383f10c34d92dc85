package dev.granary.files.internal.read.xlsx;

import static dev.granary.internal.Names.quote;

import com.google.common.primitives.Ints;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.files.internal.cell.Lines;
import dev.granary.internal.text.Unpacking;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/** An open workbook: its sheets, and the strings and number formats that they share. */
public final class Workbook implements AutoCloseable {
  /** For the sheets, styles and links that are held in the heap, each counted by its length. */
  private static final int LARGEST_INDEX = 16_000_000;

  private static final int ENTRY_COST = 20;

  private final ZipFile zip;
  private final long size;
  private final String origin;
  private final List<Sheet> sheets = new ArrayList<>();
  private final List<NumberStyle> styles = new ArrayList<>();
  private SharedStrings strings = SharedStrings.NONE;
  private boolean from1904;
  private boolean uncalculated;
  private long indexSize;

  private record Link(String type, String part) {}

  private Workbook(ZipFile zip, long size, String origin) {
    this.zip = zip;
    this.size = size;
    this.origin = origin;
  }

  public static Workbook open(Path path, String origin) throws IOException {
    long size = Files.size(path);
    Workbook book;
    try {
      book = new Workbook(new ZipFile(path.toFile()), size, origin);
    } catch (ZipException failure) {
      throw XmlPart.damaged(origin, failure);
    }
    try {
      book.readIndex();
      return book;
    } catch (IOException | RuntimeException failure) {
      book.close();
      throw failure;
    }
  }

  /** One sheet, whose rows can be read any number of times. */
  public final class Sheet {
    private final String name;
    private final String part;
    private final boolean hidden;

    private Sheet(String name, String part, boolean hidden) {
      this.name = name;
      this.part = part;
      this.hidden = hidden;
    }

    public String name() {
      return name;
    }

    public boolean isHidden() {
      return hidden;
    }

    public String origin() {
      return origin + ", sheet " + quote(name);
    }

    public Lines open(long firstRow) {
      return new SheetLines(Workbook.this, part(part), origin(), firstRow);
    }
  }

  public String origin() {
    return origin;
  }

  public List<Sheet> sheets() {
    return List.copyOf(sheets);
  }

  String string(int number) {
    return strings.get(number);
  }

  NumberStyle style(int number) {
    return number >= 0 && number < styles.size() ? styles.get(number) : NumberStyle.GENERAL;
  }

  /** Whether its writer could not calculate, and may have saved 0 for every formula. */
  boolean isUncalculated() {
    return uncalculated;
  }

  boolean countsFrom1904() {
    return from1904;
  }

  private void readIndex() throws IOException {
    String main = linked(links(""), "/officeDocument").orElse("xl/workbook.xml");
    if (entry(main) == null || !main.matches("(?i)(?!word/|ppt/).*\\.xml")) {
      throw new BadInputException(
          origin
              + " is a zip archive, but no xlsx workbook. Unpack it, or save it as xlsx or CSV.");
    }
    Map<String, Link> links = links(main);
    try (XmlPart book = part(main)) {
      while (book.nextChild(1)) {
        if (book.is("workbookPr")) {
          from1904 = book.attribute("date1904").matches("1|true");
        } else if (book.is("calcPr")) {
          uncalculated = book.attribute("fullCalcOnLoad").matches("1|true");
        } else if (book.is("sheets")) {
          readSheets(book, links);
        }
      }
      book.finish();
    }
    linked(links, "/styles").ifPresent(this::readStyles);
    Optional<String> shared = linked(links, "/sharedStrings");
    if (shared.isPresent()) {
      try (XmlPart texts = part(shared.get())) {
        strings = SharedStrings.read(texts, origin);
      }
    }
  }

  private void readSheets(XmlPart book, Map<String, Link> links) {
    while (book.nextChild(2, "sheet")) {
      Link link = links.get(book.attribute("id"));
      if (link == null) {
        throw XmlPart.damaged(origin, null);
      }
      if (link.type().endsWith("/worksheet")) {
        boolean hidden = book.attribute("state").matches("hidden|veryHidden");
        sheets.add(new Sheet(held(book.attribute("name")), link.part(), hidden));
      }
    }
  }

  private void readStyles(String name) {
    Map<String, NumberStyle> custom = new HashMap<>();
    try (XmlPart part = part(name)) {
      while (part.nextChild(1)) {
        boolean formats = part.is("numFmts");
        boolean cells = part.is("cellXfs");
        while ((formats || cells) && part.nextChild(2)) {
          String id = held(part.attribute("numFmtId"));
          if (formats) {
            custom.put(id, NumberStyle.of(part.attribute("formatCode")));
          } else {
            int number = Objects.requireNonNullElse(Ints.tryParse(id), 0);
            styles.add(custom.getOrDefault(id, NumberStyle.builtIn(number)));
          }
        }
      }
      part.finish();
    }
  }

  /** The parts that a part refers to, by the ids of the links. */
  private Map<String, Link> links(String from) {
    String folder = from.substring(0, from.lastIndexOf('/') + 1);
    String list = folder + "_rels/" + from.substring(folder.length()) + ".rels";
    Map<String, Link> links = new HashMap<>();
    if (entry(list) != null) {
      try (XmlPart part = part(list)) {
        while (part.nextChild(1)) {
          String target = held(part.attribute("Target"));
          String name = target.startsWith("/") ? target.substring(1) : folder + target;
          links.put(
              held(part.attribute("Id")),
              new Link(held(part.attribute("Type")), name.replaceFirst("^[^/]*/\\.\\./", "")));
        }
        part.finish();
      }
    }
    return links;
  }

  /** Some programs list a part that they then leave out. */
  private Optional<String> linked(Map<String, Link> links, String type) {
    return links.values().stream()
        .filter(link -> link.type().endsWith(type) && entry(link.part()) != null)
        .map(Link::part)
        .findFirst();
  }

  private String held(String text) {
    indexSize += text.length() + ENTRY_COST;
    if (indexSize > LARGEST_INDEX) {
      throw new LimitExceededException(
          origin + " has too many sheets or styles. Save its sheets as CSV.");
    }
    return text;
  }

  private XmlPart part(String name) {
    ZipEntry entry = entry(name);
    if (entry == null) {
      throw XmlPart.damaged(origin, null);
    }
    try {
      return new XmlPart(zip, entry, size, origin);
    } catch (IOException failure) {
      throw Unpacking.translate(origin, failure);
    }
  }

  private @Nullable ZipEntry entry(String name) {
    ZipEntry exact = zip.getEntry(name);
    return exact != null
        ? exact
        : zip.stream()
            .filter(entry -> entry.getName().replace('\\', '/').equalsIgnoreCase(name))
            .findFirst()
            .orElse(null);
  }

  @Override
  public void close() {
    try {
      zip.close();
    } catch (IOException failure) {
      throw Unpacking.translate(origin, failure);
    }
  }
}
