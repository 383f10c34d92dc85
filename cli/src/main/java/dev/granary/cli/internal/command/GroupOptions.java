package dev.granary.cli.internal.command;

import dev.granary.cli.internal.argument.Conditions;
import dev.granary.query.Aggregation;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** The options that turn a query into an aggregation. */
final class GroupOptions {
  @Option(
      names = "--group-by",
      paramLabel = "C,C",
      description =
          "A row for each value of these columns, with its count unless other figures are asked"
              + " for.")
  private List<String> groups = new ArrayList<>();

  @Option(names = "--sum", paramLabel = "C,C", description = "Add these up, as sum_C.")
  private List<String> sums = new ArrayList<>();

  @Option(names = "--avg", paramLabel = "C,C", description = "Their averages, as avg_C.")
  private List<String> averages = new ArrayList<>();

  @Option(names = "--min", paramLabel = "C,C", description = "Their least values, as min_C.")
  private List<String> minimums = new ArrayList<>();

  @Option(names = "--max", paramLabel = "C,C", description = "Their greatest values, as max_C.")
  private List<String> maximums = new ArrayList<>();

  boolean isGiven() {
    return !Stream.of(groups, sums, averages, minimums, maximums).allMatch(List::isEmpty);
  }

  Aggregation aggregation(Conditions parser, boolean counted) {
    Aggregation all = Aggregation.groupBy(parser.columns(groups).toArray(String[]::new));
    all =
        counted || Stream.of(sums, averages, minimums, maximums).allMatch(List::isEmpty)
            ? all.count(all.groups().contains("count") ? "count_rows" : "count")
            : all;
    for (String column : parser.columns(sums)) {
      all = all.sum("sum_" + column, column);
    }
    for (String column : parser.columns(averages)) {
      all = all.average("avg_" + column, column);
    }
    for (String column : parser.columns(minimums)) {
      all = all.min("min_" + column, column);
    }
    for (String column : parser.columns(maximums)) {
      all = all.max("max_" + column, column);
    }
    return all;
  }
}
