package dev.granary.examples;

import static dev.granary.query.Filter.and;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.ge;
import static dev.granary.query.Filter.startsWith;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;

import com.google.inject.Guice;
import com.google.inject.Injector;
import com.google.inject.Module;
import com.typesafe.config.Config;
import dev.granary.Change;
import dev.granary.GranaryModule;
import dev.granary.Router;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.query.Aggregation;
import dev.granary.query.Link;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.Alteration;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.session.SqlSession;
import org.apache.ibatis.session.SqlSessionFactory;

/** The common API, a topic to each method. They run on any backend, in this order. */
final class ApiTour {
  record Grain(String code, String name, BigDecimal price) {}

  interface Reports {
    @Select("SELECT count(*) FROM delivery JOIN grain ON code = grain WHERE name = #{name}")
    long deliveriesOf(String name);
  }

  private ApiTour() {}

  static void define(Storage storage) {
    Table grain = Table.of("grain", Grain.class).key("code").unique("name");
    Table delivery =
        Table.of("delivery")
            .column("id", LONG)
            .column("grain", TEXT)
            .column("tonnes", DECIMAL)
            .generatedKey("id")
            .required("grain")
            .references("grain", "grain");
    storage.metadata().create(grain, delivery);
    storage.metadata().alter("delivery", Alteration.addIndex(Index.on("tonnes")));
  }

  static boolean write(Store store) {
    store.table("grain", Grain.class).put(new Grain("RYE", "Rye", new BigDecimal("172.80")));
    Key key = store.insert("delivery", Row.of("grain", "RYE", "tonnes", 18));
    boolean changed = store.update("delivery", key, Row.of("tonnes", 19), eq("tonnes", 18));

    store.transaction(
        transaction -> {
          transaction.insert("delivery", Row.of("grain", "OAT", "tonnes", 24));
          transaction.insert("grain", Row.of("code", "OAT", "name", "Oats"));
        });
    return changed;
  }

  static List<Row> read(Store store) {
    Query heavy =
        Query.where(and(ge("tonnes", 10), startsWith("grain", "R")))
            .orderBy(Sort.desc("tonnes"))
            .include(Link.parent("details", "grain"))
            .limit(50);
    Page<Row> page = store.query("delivery", heavy);
    page.next().ifPresent(cursor -> store.query("delivery", heavy.after(cursor)));
    return page.rows();
  }

  static List<Row> aggregate(Store store) {
    Aggregation totals = Aggregation.groupBy("grain").count("loads").sum("total", "tonnes");
    return store.aggregate("delivery", totals.orderBy(Sort.desc("total")));
  }

  static List<Change> compare(Storage storage) {
    storage.snapshots().create("monday");
    storage.store().deleteWhere("delivery", eq("grain", "OAT"));
    try (Stream<Change> changes = storage.snapshots().diff("monday")) {
      return changes.toList();
    }
  }

  static long map(Storage storage) {
    SqlSessionFactory sessions = storage.extension(SqlSessionFactory.class);
    sessions.getConfiguration().addMapper(Reports.class);
    try (SqlSession session = sessions.openSession()) {
      return session.getMapper(Reports.class).deliveriesOf("Rye");
    }
  }

  static Storage inject(Config config, Consumer<String> log) {
    Router.Wrapper audit =
        (store, router) ->
            operation -> {
              log.accept(operation.kind() + " " + operation.table().name());
              return router.route(operation);
            };
    Module auditing = binder -> GranaryModule.wrapRouter(binder).toInstance(audit);
    Injector injector = Guice.createInjector(new GranaryModule(config), auditing);
    return injector.getInstance(Storage.class);
  }
}
