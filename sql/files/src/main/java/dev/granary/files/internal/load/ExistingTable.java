package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Plans an import into a table that exists. Its types and key hold; columns match in any case. */
final class ExistingTable {
  private final Survey survey;
  private final Table table;
  private final ImportOptions options;
  private final Notices notices;

  ExistingTable(Survey survey, Table table, ImportOptions options, Notices notices) {
    this.survey = survey;
    this.table = table;
    this.options = options;
    this.notices = notices;
  }

  Plan plan() {
    // An empty JSON array says nothing about columns.
    if (survey.columns().isEmpty() && survey.rows() == 0) {
      return new Plan(survey, table, Plan.KeyOrigin.EXISTING, List.of());
    }
    List<Alteration> alterations = new ArrayList<>();
    addColumns(alterations);
    checkKey();
    if (options.mode() == ImportOptions.Mode.SYNC) {
      dropColumns(alterations);
    }
    Table after = table;
    for (Alteration alteration : alterations) {
      after = alteration.applyTo(after);
    }
    return new Plan(survey, after, Plan.KeyOrigin.EXISTING, alterations);
  }

  private void addColumns(List<Alteration> alterations) {
    List<String> known = table.shape().columns();
    Set<String> folded = known.stream().map(Names::fold).collect(Collectors.toSet());
    for (int position = 0; position < survey.columns().size(); position++) {
      String name = survey.columns().get(position);
      if (folded.contains(Names.fold(name))) {
        continue;
      }
      if (options.mode() != ImportOptions.Mode.SYNC) {
        throw refusal(
            "Table %s has no column %s. %s To take the file's columns, use --mode sync."
                .formatted(quote(table.name()), quote(name), Names.suggest(name, known)));
      }
      alterations.add(Alteration.addColumn(new NewTable(survey, notices).column(position)));
      notices.later("Added column %s to table %s.".formatted(quote(name), quote(table.name())));
    }
  }

  private void dropColumns(List<Alteration> alterations) {
    for (String name : table.shape().columns()) {
      if (survey.position(name) < 0 && !table.keyColumns().contains(name)) {
        alterations.add(Alteration.dropColumn(name));
        notices.later("Dropped column %s of table %s.".formatted(quote(name), quote(table.name())));
      }
    }
  }

  private void checkKey() {
    List<String> key = table.keyColumns();
    List<String> given = options.key().stream().map(Names::fold).toList();
    if (!given.isEmpty() && !given.equals(key.stream().map(Names::fold).toList())) {
      throw refusal(
          "The key of table %s is %s, and an import cannot change it. Leave out --key."
              .formatted(quote(table.name()), quote(key)));
    }
    List<Column> columns = key.stream().map(table::column).toList();
    List<Column> missing =
        columns.stream().filter(column -> survey.position(column.name()) < 0).toList();
    for (Column column : missing) {
      if (!column.isGenerated() || options.mode() == ImportOptions.Mode.UPSERT) {
        throw refusal(
            "There is no column %s, which the key of table %s needs.%s"
                .formatted(
                    quote(column.name()),
                    quote(table.name()),
                    column.isGenerated() ? " Use --mode insert or --mode sync." : ""));
      }
    }
    if (missing.isEmpty() && !key.isEmpty()) {
      Optional<KeyCheck.Obstacle> obstacle = KeyCheck.of(survey, columns);
      if (obstacle.isPresent()) {
        throw survey
            .source()
            .fault(
                obstacle.get().place(),
                "%s, but it is the key of table %s."
                    .formatted(obstacle.get().cause(), quote(table.name())));
      }
    }
  }

  private BadInputException refusal(String cause) {
    return new BadInputException(survey.source().origin() + ": " + cause);
  }
}
