package dev.granary.cli.internal.temporal;

import static java.util.stream.Collectors.joining;

import dev.granary.cli.internal.output.Display;
import dev.granary.cli.internal.output.Format;
import dev.granary.cli.internal.output.Results;
import dev.granary.temporal.Author;
import dev.granary.temporal.Version;
import dev.granary.value.Row;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A row's versions: for people as a timeline with what each changed, and for programs whole. */
record VersionList(List<Version> versions, boolean all) {
  private static final int WIDTH = 24;

  static Row withAuthor(boolean wanted, String who, String why, Optional<Author> author, Row row) {
    return wanted
        ? row.with(who, author.map(Author::who).orElse(null))
            .with(why, author.map(Author::why).orElse(null))
        : row;
  }

  void print(Results results, boolean authors) {
    if (results.format() != Format.TABLE) {
      Row.Shape shape =
          Row.Shape.of("valid_from", "valid_to", "system_from", "system_to", "who", "why", "row");
      List<Row> rows =
          versions.stream()
              .map(
                  version ->
                      withAuthor(
                          authors,
                          "ended_by",
                          "ended_why",
                          version.endedBy(),
                          shape.row(
                              version.valid().from(),
                              version.valid().to().orElse(null),
                              version.system().from(),
                              version.system().to().orElse(null),
                              version.who(),
                              version.why(),
                              version.row())))
              .toList();
      results.all(rows.get(0).shape(), rows);
      return;
    }
    Row.Shape shape =
        Row.Shape.of(
            "timeline", "valid from", "until", "values", all ? "believed" : "by", "ended by");
    List<Row> lines = new ArrayList<>();
    for (Version version : versions) {
      Version previous = all || lines.isEmpty() ? null : versions.get(lines.size() - 1);
      String note = note(new Author(version.who(), version.why()));
      lines.add(
          shape.row(
              bar(version),
              brief(version.valid().from()),
              version.valid().to().map(VersionList::brief).orElse(""),
              values(version.row(), previous),
              all
                  ? "%s to %s (%s)"
                      .formatted(
                          version.system().from(),
                          version.system().to().map(Instant::toString).orElse("now"),
                          note)
                  : note,
              version.endedBy().map(VersionList::note).orElse("")));
    }
    results.all(shape, lines);
  }

  /**
   * To scale between the first and last times that any version names, with a last cell for what
   * goes on.
   */
  private String bar(Version version) {
    List<Instant> times =
        versions.stream()
            .map(Version::valid)
            .flatMap(period -> Stream.concat(Stream.of(period.from()), period.to().stream()))
            .sorted()
            .toList();
    double span =
        Math.max(1, Duration.between(times.get(0), times.get(times.size() - 1)).toMillis());
    ToIntFunction<Instant> cell =
        time ->
            (int) Math.round(Duration.between(times.get(0), time).toMillis() / span * (WIDTH - 2));
    int from = cell.applyAsInt(version.valid().from());
    int to =
        version.valid().to().map(end -> Math.max(from + 1, cell.applyAsInt(end))).orElse(WIDTH - 1);
    return "·".repeat(from)
        + (version.system().to().isPresent() ? "░" : "█").repeat(to - from)
        + (version.valid().to().isEmpty() ? "▶" : "·".repeat(WIDTH - to));
  }

  private static String values(Row row, @Nullable Version previous) {
    return row.columns().stream()
        .filter(
            column ->
                previous == null
                    || !previous.row().has(column)
                    || !Objects.deepEquals(previous.row().get(column), row.get(column)))
        .map(
            column ->
                column
                    + "="
                    + Optional.ofNullable(row.get(column)).map(Display::text).orElse("NULL"))
        .collect(joining(", "));
  }

  private static String brief(Instant time) {
    return time.toString().replace("T00:00:00Z", "");
  }

  private static String note(Author author) {
    return author.who() + (author.why().isEmpty() ? "" : ": " + author.why());
  }
}
