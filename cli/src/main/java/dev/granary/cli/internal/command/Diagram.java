package dev.granary.cli.internal.command;

import dev.granary.cli.internal.output.Display;
import dev.granary.internal.Names;
import dev.granary.schema.Column;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** Tables as a Mermaid ER diagram. */
final class Diagram {
  /** Mermaid's own words, which an unquoted name must not be. */
  private static final Set<String> RESERVED = Set.of("pk", "fk", "uk");

  private final List<Table> tables;

  Diagram(List<Table> tables) {
    this.tables = tables;
  }

  List<String> lines() {
    List<String> lines = new ArrayList<>(List.of("erDiagram"));
    for (Table table : tables) {
      if (!table.labels().isEmpty()) {
        lines.add("  %% " + quoted(table.name()) + Descriptions.labels(table.labels()));
      }
      lines.add("  " + quoted(table.name()) + " {");
      table.columns().forEach(column -> lines.add("    " + attribute(table, column)));
      lines.add("  }");
    }
    for (Table table : tables) {
      table.references().forEach(reference -> lines.add("  " + relationship(table, reference)));
    }
    return lines;
  }

  /** A name that Mermaid can't take as a word is made one, and follows whole as a comment. */
  private static String attribute(Table table, Column column) {
    String name = column.name();
    String word = name.replaceAll("[^A-Za-z0-9_]", "_").replaceFirst("^\\d", "_$0");
    if (RESERVED.contains(Names.fold(word))) {
      word += "_";
    }
    List<String> keys = new ArrayList<>();
    if (table.keyColumns().contains(name)) {
      keys.add("PK");
    }
    if (table.references().stream().anyMatch(reference -> reference.columns().contains(name))) {
      keys.add("FK");
    }
    if (table.indexes().contains(Index.uniqueOn(name))) {
      keys.add("UK");
    }
    return (column.type() + " " + word + " " + String.join(", ", keys)).strip()
        + (word.equals(name) ? "" : " " + quoted(name));
  }

  private static String relationship(Table table, Reference reference) {
    List<String> columns = reference.columns();
    boolean required = columns.stream().allMatch(name -> table.column(name).isRequired());
    boolean unique =
        table.keyColumns().equals(columns) || table.indexes().contains(new Index(columns, true));
    return "%s %s--%s %s : %s"
        .formatted(
            quoted(reference.target()),
            required ? "||" : "|o",
            unique ? "o|" : "o{",
            quoted(table.name()),
            quoted(Display.text(columns) + Descriptions.labels(reference.labels())));
  }

  /** Inside quotes, Mermaid takes these characters only as numbered entities. */
  private static String quoted(String text) {
    return Pattern.compile("[\"%\\\\#<>\\p{Cc}]")
        .matcher(text)
        .replaceAll(special -> "#" + (int) special.group().charAt(0) + ";")
        .transform(escaped -> '"' + escaped + '"');
  }
}
