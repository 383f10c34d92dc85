package dev.granary.internal.json;

import dev.granary.internal.Values;
import dev.granary.schema.Alteration;
import dev.granary.value.Json;
import java.util.List;
import java.util.stream.Stream;

/**
 * An alteration as a JSON array. The checksums of migrations are made of it, so this is a stored
 * format.
 */
public final class AlterationJson implements Alteration.Visitor<List<Object>> {
  private AlterationJson() {}

  public static Json write(Alteration alteration) {
    return Json.of(alteration.accept(new AlterationJson()));
  }

  @Override
  public List<Object> addColumn(Alteration.AddColumn add) {
    return List.of(
        "addColumn",
        TableJson.write(add.column()),
        Stream.ofNullable(add.fill())
            .map(fill -> Json.of(Values.forJackson(Values.widen(fill))))
            .toList());
  }

  @Override
  public List<Object> dropColumn(Alteration.DropColumn drop) {
    return List.of("dropColumn", drop.column());
  }

  @Override
  public List<Object> renameColumn(Alteration.RenameColumn rename) {
    return List.of("renameColumn", rename.from(), rename.to());
  }

  @Override
  public List<Object> addIndex(Alteration.AddIndex add) {
    return List.of("addIndex", add.index().columns(), add.index().unique());
  }

  @Override
  public List<Object> dropIndex(Alteration.DropIndex drop) {
    return List.of("dropIndex", drop.columns());
  }

  @Override
  public List<Object> addReference(Alteration.AddReference add) {
    return List.of(
        "addReference",
        add.reference().columns(),
        add.reference().target(),
        add.reference().targetColumns());
  }

  @Override
  public List<Object> dropReference(Alteration.DropReference drop) {
    return List.of("dropReference", drop.columns());
  }

  @Override
  public List<Object> describe(Alteration.Describe describe) {
    return List.of(
        "describe", Stream.ofNullable(describe.column()).toList(), describe.description());
  }

  @Override
  public List<Object> annotate(Alteration.Annotate annotate) {
    return List.of(
        "annotate",
        Stream.ofNullable(annotate.column()).toList(),
        annotate.name(),
        Stream.ofNullable(annotate.value()).toList());
  }
}
