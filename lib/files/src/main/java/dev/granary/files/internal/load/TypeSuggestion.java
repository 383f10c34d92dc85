package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.cell.RecordError;
import dev.granary.files.internal.infer.InferredType;
import dev.granary.files.internal.read.Records;
import dev.granary.schema.ColumnType;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * How a column that is imported as text would read as numbers, dates or booleans. A database that
 * converts it later has then nothing to guess.
 *
 * @param standard the standard spelling of each value that is written in another way
 * @param doubt the message for a column that has more than one reading
 */
public record TypeSuggestion(String column, Map<String, String> standard, Optional<String> doubt) {
  /** Returns a suggestion for each text column that could have another type. */
  static List<TypeSuggestion> of(SourceProfile survey) {
    List<Field> fields = survey.fields().stream().filter(field -> field.named() == null).toList();
    List<TypeSuggestion> all = fields.stream().map(field -> start(survey, field)).toList();
    List<ColumnType> types = fields.stream().map(TypeSuggestion::meaning).toList();
    try (Records records = survey.source().open()) {
      while (records.next()) {
        for (int index = 0; index < fields.size(); index++) {
          all.get(index).see(fields.get(index), types.get(index), records);
        }
      }
    }
    return all.stream().filter(one -> !one.standard.isEmpty() || one.doubt.isPresent()).toList();
  }

  private static TypeSuggestion start(SourceProfile survey, Field field) {
    Optional<InferredType.Remark> doubt = Optional.ofNullable(field.verdict().doubt());
    return new TypeSuggestion(
        field.name(),
        new HashMap<>(),
        doubt.map(
            remark ->
                survey
                    .source()
                    .message(
                        new RecordError(quote(field.name()), remark.text()), remark.position())));
  }

  private static ColumnType meaning(Field field) {
    return field.type() != ColumnType.TEXT
        ? ColumnType.TEXT
        : field.verdict().certain().stream()
            .filter(type -> type != ColumnType.TEXT && type != ColumnType.BYTES)
            .sorted()
            .findFirst()
            .orElse(ColumnType.TEXT);
  }

  private void see(Field field, ColumnType type, Records records) {
    Cell cell = records.cell(field.position());
    Object value = type == ColumnType.TEXT ? null : field.value(records, type);
    if (cell != null && value != null && !type.format(value).equals(cell.text())) {
      standard.put(cell.text(), type.format(value));
    }
  }
}
