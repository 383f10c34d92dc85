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
    return List.of("addIndex", TableJson.write(add.index()));
  }

  @Override
  public List<Object> dropIndex(Alteration.DropIndex drop) {
    return List.of("dropIndex", drop.columns());
  }

  @Override
  public List<Object> addReference(Alteration.AddReference add) {
    return List.of("addReference", TableJson.write(add.reference()));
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

  @Override
  public List<Object> renameTable(Alteration.RenameTable rename) {
    return List.of("renameTable", rename.name());
  }

  @Override
  public List<Object> changeType(Alteration.ChangeType change) {
    return List.of("changeType", change.column(), change.type().name());
  }

  @Override
  public List<Object> setRequired(Alteration.SetRequired set) {
    return List.of("setRequired", set.column(), set.required());
  }

  @Override
  public List<Object> setDefault(Alteration.SetDefault set) {
    return List.of(
        "setDefault", set.column(), Stream.ofNullable(set.value()).map(TableJson::write).toList());
  }

  @Override
  public List<Object> addCheck(Alteration.AddCheck add) {
    return List.of("addCheck", TableJson.write(add.check()));
  }

  @Override
  public List<Object> dropCheck(Alteration.DropCheck drop) {
    return List.of("dropCheck", drop.name());
  }
}
