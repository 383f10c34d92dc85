package dev.granary.pick.internal.type;

import dev.granary.internal.json.Members;
import dev.granary.pick.Calculation;
import dev.granary.schema.ColumnType;
import java.util.Map;

/** What is stored of a {@link Calculation}. */
public record Calculated(String name, ColumnType type, int version) {
  public static Calculated of(Calculation calculation) {
    return new Calculated(calculation.name(), calculation.type(), calculation.version());
  }

  static Calculated of(Members json) {
    return new Calculated(
        json.text("name"), ColumnType.valueOf(json.text("type")), json.number("version"));
  }

  Map<String, Object> toJson() {
    return Map.of("name", name, "type", type.name(), "version", version);
  }
}
