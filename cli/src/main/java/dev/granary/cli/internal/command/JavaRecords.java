package dev.granary.cli.internal.command;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.collect.Streams;
import dev.granary.Metadata;
import dev.granary.internal.Names;
import dev.granary.record.ColumnName;
import dev.granary.record.Linked;
import dev.granary.schema.Column;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import javax.lang.model.SourceVersion;

/** The source of a record for each table, as one file. */
final class JavaRecords {
  /** Names that a record or component cannot have, or that the file uses for something else. */
  private static final Set<String> TAKEN =
      Set.of(
          "Record",
          "Object",
          "String",
          "Long",
          "Double",
          "Float",
          "Boolean",
          "List",
          "UUID",
          "Json",
          "Instant",
          "Duration",
          "BigDecimal",
          "LocalDate",
          "LocalTime",
          "LocalDateTime",
          "Linked",
          "ColumnName",
          "clone",
          "finalize",
          "getClass",
          "hashCode",
          "notify",
          "notifyAll",
          "toString",
          "wait");

  /** Shows how a store names the column of a component. */
  private record Sample(long twoWords) {}

  private final List<Table> tables;
  private final boolean snakeCase;
  private final Set<String> typeNames = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
  private final Map<String, String> recordNames = new HashMap<>();
  private final JavaTypes types = new JavaTypes(name -> fresh(name, true, typeNames));

  JavaRecords(List<Table> tables, Metadata metadata) {
    this.tables = tables;
    this.snakeCase = metadata.define("sample", Sample.class).hasColumn("two_words");
    tables.forEach(table -> recordNames.put(table.name(), fresh(table.name(), true, typeNames)));
  }

  List<String> lines() {
    List<String> records = tables.stream().map(this::declare).toList();
    return Streams.concat(
            Stream.of(String.join("\n", types.imports())), types.enums().stream(), records.stream())
        .filter(block -> !block.isEmpty())
        .collect(joining("\n\n"))
        .lines()
        .toList();
  }

  private String declare(Table table) {
    Set<String> names = new HashSet<>();
    List<String> components = new ArrayList<>();
    for (Column column : table.columns()) {
      String name = fresh(column.name(), false, names);
      boolean follows =
          column.name().equals(name)
              ? !snakeCase || name.matches("[a-z0-9]+")
              : snakeCase
                  && column.name().matches("[a-z][a-z0-9]*(_[a-z][a-z0-9]+)*")
                  && column.name().replace("_", "").equalsIgnoreCase(name);
      components.add(
          (follows ? "" : "@" + types.use(ColumnName.class) + "(" + literal(column.name()) + ") ")
              + types.of(column)
              + " "
              + name);
    }
    for (Table child : tables) {
      child.references().stream()
          .filter(reference -> owns(table, child, reference))
          .forEach(
              reference ->
                  components.add(
                      "@%s(table = %s, by = {%s}) %s<%s> %s"
                          .formatted(
                              types.use(Linked.class),
                              literal(child.name()),
                              reference.columns().stream()
                                  .map(JavaRecords::literal)
                                  .collect(joining(", ")),
                              types.use(List.class),
                              recordNames.get(child.name()),
                              fresh(
                                  child.name().endsWith("s") ? child.name() : child.name() + "s",
                                  false,
                                  names))));
    }
    return "record "
        + recordNames.get(table.name())
        + "(\n    "
        + String.join(",\n    ", components)
        + ") {}";
  }

  /**
   * Rows belong to a parent that they cannot be without, if they go with it or are named after it,
   * as an invoice's lines are.
   */
  private static boolean owns(Table parent, Table child, Reference reference) {
    return reference.target().equals(parent.name())
        && !child.name().equals(parent.name())
        && !child.keyColumns().isEmpty()
        && reference.columns().stream().allMatch(column -> child.column(column).isRequired())
        && (reference.onDelete() == Reference.OnDelete.CASCADE
            || Names.fold(child.name())
                .startsWith(Names.fold(parent.name()).replaceFirst("s$", "")));
  }

  /** A Java name in camel case that has not been used. */
  private static String fresh(String given, boolean type, Set<String> used) {
    StringBuilder name = new StringBuilder();
    for (String word : Splitter.onPattern("[^\\p{L}\\p{Nd}]+").omitEmptyStrings().split(given)) {
      String plain =
          word.equals(word.toUpperCase(Locale.ROOT)) ? word.toLowerCase(Locale.ROOT) : word;
      int first = plain.codePointAt(0);
      name.appendCodePoint(
              type || !name.isEmpty() ? Character.toUpperCase(first) : Character.toLowerCase(first))
          .append(plain.substring(Character.charCount(first)));
    }
    String stem =
        SourceVersion.isIdentifier(name) ? name.toString() : (type ? "Table" : "column") + name;
    String result = stem;
    for (int number = 2;
        SourceVersion.isKeyword(result) || TAKEN.contains(result) || !used.add(result);
        number++) {
      result = stem + number;
    }
    return result;
  }

  /**
   * Octal escapes for control characters, since the compiler would read a Unicode escape as the
   * character itself.
   */
  private static String literal(String text) {
    return text.codePoints()
        .mapToObj(
            letter ->
                letter == '"' || letter == '\\'
                    ? "\\" + (char) letter
                    : Character.isISOControl(letter)
                        ? "\\%03o".formatted(letter)
                        : Character.toString(letter))
        .collect(joining("", "\"", "\""));
  }
}
