package dev.granary.sql.internal.postgres.table;

import dev.granary.error.ConstraintViolationException;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.sql.internal.postgres.table.Relation.ForeignKey;
import dev.granary.sql.internal.postgres.table.Relation.PlainIndex;
import dev.granary.sql.internal.statement.ReferenceIndexes;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Decides the steps that change definitions, inside the caller's transaction. */
public final class SchemaWriter {
  private static final String INDEX = "_granary_index_";

  private final Ddl ddl;

  public SchemaWriter(Ddl ddl) {
    this.ddl = ddl;
  }

  public void create(List<Table> tables) {
    for (Table table : tables) {
      ddl.createTable(table);
      table.indexes().forEach(index -> addIndex(table.name(), index, INDEX));
      comment(table, Table.of(table.name()));
    }
    for (Table table : tables) {
      table.references().forEach(reference -> addReference(table.name(), reference));
      ReferenceIndexes.needed(table, table.references())
          .forEach(
              columns ->
                  addIndex(table.name(), new Index(columns, false), Relation.REFERENCE_INDEX));
    }
  }

  public void drop(List<Table> tables) {
    if (!tables.isEmpty()) {
      ddl.dropTables(tables.stream().map(Table::name).toList());
    }
  }

  public void alter(Relation table, Alteration alteration) {
    String name = table.name();
    if (alteration instanceof Alteration.AddColumn add) {
      ddl.addColumn(name, add.column(), add.fill());
    } else if (alteration instanceof Alteration.DropColumn drop) {
      ddl.dropColumn(name, drop.column());
    } else if (alteration instanceof Alteration.RenameColumn rename) {
      if (!rename.from().equals(rename.to())) {
        ddl.renameColumn(name, rename.from(), rename.to());
      }
      return;
    } else if (alteration instanceof Alteration.AddIndex add) {
      addIndex(name, add.index(), INDEX);
    } else if (alteration instanceof Alteration.DropIndex drop) {
      table.indexes().stream()
          .filter(
              index ->
                  !index.primary()
                      && !index.servesReference()
                      && index.logicalColumns().equals(drop.columns()))
          .forEach(index -> ddl.dropIndex(name, index.name()));
    } else if (alteration instanceof Alteration.AddReference add) {
      addReference(name, add.reference());
    } else if (alteration instanceof Alteration.DropReference drop) {
      for (ForeignKey key : table.foreignKeys()) {
        if (key.reference()
            .filter(reference -> reference.columns().equals(drop.columns()))
            .isPresent()) {
          ddl.dropConstraint(name, key.name());
        }
      }
    }
    Table before = table.describe();
    comment(alteration.applyTo(before), before);
    matchReferenceIndexes(name);
  }

  private void addIndex(String table, Index index, String prefix) {
    try {
      ddl.addIndex(table, index, prefix);
    } catch (ConstraintViolationException repeated) {
      throw Violations.unique(table, index.columns());
    }
  }

  private void addReference(String table, Reference reference) {
    try {
      ddl.addReference(table, reference);
    } catch (ConstraintViolationException dangling) {
      throw Violations.reference(table, reference);
    }
  }

  /**
   * For the references that the API made. Those made with SQL are left as their author wanted them.
   */
  private void matchReferenceIndexes(String name) {
    Relation table = ddl.relation(name);
    List<Reference> own =
        table.foreignKeys().stream()
            .filter(key -> key.name().startsWith(Ddl.FOREIGN_KEY))
            .flatMap(key -> key.reference().stream())
            .toList();
    Set<List<String>> needed = ReferenceIndexes.needed(table.describe(), own);
    for (PlainIndex index : table.indexes()) {
      if (index.servesReference() && !needed.remove(index.logicalColumns())) {
        ddl.dropIndex(name, index.name());
      }
    }
    needed.forEach(columns -> addIndex(name, new Index(columns, false), Relation.REFERENCE_INDEX));
  }

  private void comment(Table table, Table before) {
    comment(
        table.name(),
        null,
        new Comment(table.description(), table.annotations()),
        new Comment(before.description(), before.annotations()));
    for (Column column : table.columns()) {
      Column was =
          before.hasColumn(column.name())
              ? before.column(column.name())
              : Column.of(column.name(), column.type());
      comment(
          table.name(),
          column.name(),
          new Comment(column.description(), column.annotations()),
          new Comment(was.description(), was.annotations()));
    }
  }

  private void comment(String table, @Nullable String column, Comment comment, Comment before) {
    if (!Objects.equals(comment.text(), before.text())) {
      ddl.comment(table, column, comment.text());
    }
  }
}
