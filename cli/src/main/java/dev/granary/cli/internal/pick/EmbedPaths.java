package dev.granary.cli.internal.pick;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import dev.granary.Metadata;
import dev.granary.error.BadInputException;
import dev.granary.pick.Embed;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Embeds as the command line spells them. */
final class EmbedPaths {
  private final Metadata metadata;

  EmbedPaths(Metadata metadata) {
    this.metadata = metadata;
  }

  /** Paths that start with the same step share it. */
  List<Embed> parse(String name, List<String> paths) {
    Table table = metadata.describe(name);
    Map<Embed, List<String>> below = new LinkedHashMap<>();
    for (String path : paths) {
      int dot = path.indexOf('.');
      List<String> rest =
          below.computeIfAbsent(
              step(table, dot < 0 ? path : path.substring(0, dot)), absent -> new ArrayList<>());
      if (dot >= 0) {
        rest.add(path.substring(dot + 1));
      }
    }
    return below.entrySet().stream()
        .map(
            step ->
                step.getKey()
                    .embed(
                        parse(target(table, step.getKey()), step.getValue()).toArray(Embed[]::new)))
        .toList();
  }

  /** A row for each step: its path, its table, its kind and its columns. */
  List<Row> describe(String table, List<Embed> embeds, String prefix, Row.Shape shape) {
    List<Row> rows = new ArrayList<>();
    for (Embed embed : embeds) {
      String target = target(metadata.describe(table), embed);
      rows.add(
          shape.row(
              prefix + embed.name(),
              target,
              embed.children().isPresent() ? "children" : "parent",
              embed.columns()));
      rows.addAll(describe(target, embed.embeds(), prefix + embed.name() + ".", shape));
    }
    return rows;
  }

  private Embed step(Table table, String step) {
    int equals = step.indexOf('=');
    String link = step.substring(equals + 1);
    Map<String, Embed> ways = ways(table);
    List<String> meant =
        ways.containsKey(link)
            ? List.of(link)
            : ways.keySet().stream()
                .filter(way -> requireNonNull(ways.get(way)).name().equals(link))
                .toList();
    if (meant.size() != 1) {
      throw new BadInputException(
          meant.isEmpty()
              ? "Table %s has no link %s. %s"
                  .formatted(
                      quote(table.name()),
                      quote(link),
                      ways.isEmpty()
                          ? "It has no references, and none point at it. Add one with the command"
                              + " link."
                          : "Its links are " + quote(List.copyOf(ways.keySet())) + ".")
              : "Table %s has several links with %s. Name one of %s."
                  .formatted(quote(table.name()), quote(link), quote(meant)));
    }
    Embed way = requireNonNull(ways.get(meant.get(0)));
    return equals < 0
        ? way
        : new Embed(step.substring(0, equals), way.children(), way.columns(), List.of(), List.of());
  }

  /** Each link of a table by its full spelling, named for the table at its other end. */
  private Map<String, Embed> ways(Table table) {
    Map<String, Embed> ways = new LinkedHashMap<>();
    for (Reference reference : table.references()) {
      ways.put(
          String.join(",", reference.columns()),
          Embed.parent(reference.target(), reference.columns().toArray(String[]::new)));
    }
    for (Table other : metadata.tables()) {
      for (Reference reference : other.references()) {
        if (reference.target().equals(table.name())) {
          ways.put(
              other.name() + ":" + String.join(",", reference.columns()),
              Embed.children(
                  other.name(), other.name(), reference.columns().toArray(String[]::new)));
        }
      }
    }
    return ways;
  }

  private static String target(Table table, Embed embed) {
    return embed
        .children()
        .orElseGet(
            () ->
                table.references().stream()
                    .filter(reference -> reference.columns().equals(embed.columns()))
                    .findFirst()
                    .orElseThrow()
                    .target());
  }
}
