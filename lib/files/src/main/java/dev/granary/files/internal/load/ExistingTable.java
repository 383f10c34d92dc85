package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Plans an import into a table that exists. Only a sync changes its columns, and none its key. */
final class ExistingTable {
  private final SourceProfile survey;
  private final Table table;
  private final ImportOptions options;
  private final Notices notices;
  private final boolean sync;

  ExistingTable(SourceProfile survey, Table table, ImportOptions options, Notices notices) {
    this.survey = survey.alignedTo(table.columns());
    this.table = table;
    this.options = options;
    this.notices = notices;
    this.sync = options.mode() == ImportOptions.Mode.SYNC;
  }

  Plan plan(Target target) {
    // An empty JSON array says nothing about columns.
    if (survey.columns().isEmpty() && survey.rows() == 0) {
      return new Plan(survey, table, Plan.KeyOrigin.EXISTING, Changes.NONE);
    }
    List<Alteration> added = addedColumns();
    checkKey();
    if (!sync) {
      checkNamedTypes();
      return new Plan(survey, table, Plan.KeyOrigin.EXISTING, Changes.NONE);
    }
    List<Alteration> dropped = droppedColumns();
    Retyping retyping = new Retyping(applied(table, dropped), widenings(), target);
    if (retyping.remakes()) {
      Changes remake = new Changes(List.of(), List.of(), true);
      return new Plan(survey, applied(retyping.remade(), added), Plan.KeyOrigin.EXISTING, remake);
    }
    List<Alteration> before = new ArrayList<>(dropped);
    List<Alteration> after = new ArrayList<>();
    retyping.addSteps(before, after);
    before.addAll(added);
    Table result = applied(applied(table, before), after);
    return new Plan(survey, result, Plan.KeyOrigin.EXISTING, new Changes(before, after, false));
  }

  private static Table applied(Table start, List<Alteration> alterations) {
    Table result = start;
    for (Alteration alteration : alterations) {
      result = alteration.applyTo(result);
    }
    return result;
  }

  private List<Alteration> addedColumns() {
    List<Alteration> alterations = new ArrayList<>();
    for (Field field : survey.fields()) {
      String name = field.name();
      if (table.hasColumn(name)) {
        continue;
      }
      if (!sync) {
        throw refusal(
            "Table %s has no column %s. %s To take the file's columns, use --mode sync."
                .formatted(
                    quote(table.name()),
                    quote(name),
                    Names.suggest(name, table.shape().columns())));
      }
      alterations.add(Alteration.addColumn(new NewTable(survey, notices).column(field)));
      notices.changed("Added column %s to table %s.".formatted(quote(name), quote(table.name())));
    }
    return alterations;
  }

  private List<Alteration> droppedColumns() {
    List<Alteration> alterations = new ArrayList<>();
    for (String name : table.shape().columns()) {
      if (survey.find(name).isEmpty() && !table.keyColumns().contains(name)) {
        alterations.add(Alteration.dropColumn(name));
        notices.changed(
            "Dropped column %s of table %s.".formatted(quote(name), quote(table.name())));
      }
    }
    return alterations;
  }

  private Map<String, Widening> widenings() {
    Map<String, Widening> widenings = Widening.needed(survey, table);
    widenings.forEach(
        (name, widening) ->
            notices.changed(
                "%s: %s column %s of table %s from %s to %s."
                    .formatted(
                        widening.reason(),
                        survey.field(name).named() == null ? "Widened" : "Changed",
                        quote(name),
                        quote(table.name()),
                        table.column(name).type(),
                        widening.type())));
    return widenings;
  }

  private void checkNamedTypes() {
    for (Field field : survey.fields()) {
      ColumnType own = table.column(field.name()).type();
      if (field.named() != null && field.named() != own) {
        throw refusal(
            "Column %s of table %s is %s, not %s. To change its type, use --mode sync."
                .formatted(quote(field.name()), quote(table.name()), own, field.named()));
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
        columns.stream().filter(column -> survey.find(column.name()).isEmpty()).toList();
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
  }

  private BadInputException refusal(String cause) {
    return new BadInputException(survey.source().origin() + ": " + cause);
  }
}
