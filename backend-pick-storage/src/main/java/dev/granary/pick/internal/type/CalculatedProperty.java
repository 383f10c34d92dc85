package dev.granary.pick.internal.type;

import dev.granary.internal.json.StoredObject;
import dev.granary.pick.Calculation;
import dev.granary.schema.ColumnType;
import java.util.Map;

/** What is stored of a {@link Calculation}. */
public record CalculatedProperty(String name, ColumnType type, int version) {
  public static CalculatedProperty of(Calculation calculation) {
    return new CalculatedProperty(calculation.name(), calculation.type(), calculation.version());
  }

  static CalculatedProperty of(StoredObject json) {
    return new CalculatedProperty(
        json.text("name"), ColumnType.valueOf(json.text("type")), json.number("version"));
  }

  Map<String, Object> toJson() {
    return Map.of("name", name, "type", type.name(), "version", version);
  }
}
