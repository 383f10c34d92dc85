package dev.granary.temporal;

import static dev.granary.temporal.Clinic.id;
import static dev.granary.temporal.Clinic.patient;
import static dev.granary.temporal.Clinic.stay;
import static dev.granary.temporal.Clinic.treatment;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Streams;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Index;
import dev.granary.sql.PlainSql;
import dev.granary.temporal.Clinic.Contact;
import dev.granary.temporal.Clinic.Doctor;
import dev.granary.temporal.Clinic.Drug;
import dev.granary.temporal.Clinic.Patient;
import dev.granary.temporal.Clinic.Status;
import dev.granary.temporal.Clinic.Stay;
import dev.granary.temporal.graph.Graphs;
import dev.granary.value.Row;
import java.time.Instant;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GraphTest extends TemporalTest {
  private static final Drug SALINE = new Drug("D1", "Saline");

  private Graphs<Patient> graphs;

  @BeforeEach
  void declare() {
    graphs = temporal.graphs(Clinic.SCHEMA, Patient.class);
  }

  @Test
  void aFullDiskIsNotBlamedOnAGraphOrARow() {
    persist(10, patient("1", "A"));
    storage
        .extension(PlainSql.class)
        .run(
            """
            CREATE FUNCTION fill_up() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
            CREATE TRIGGER fill_up BEFORE INSERT OR UPDATE ON patient FOR EACH ROW EXECUTE FUNCTION fill_up()
            """);

    assertThatThrownBy(() -> graphs.tolerating(5).persist(List.of(patient("2", "B")), day(20)))
        .isInstanceOfSatisfying(
            LimitExceededException.class, full -> assertThat(full.isLackOfRoom()).isTrue());
    assertThatThrownBy(() -> store.upsertAll("patient", List.of(Row.of("id", 1, "name", "C"))))
        .isInstanceOf(LimitExceededException.class)
        .hasMessageStartingWith("PostgreSQL has no room");
  }

  @Test
  void aGraphComesBackWithKeysSharedChildrenAndBackReferences() {
    Stay first =
        new Stay(
            "S1",
            null,
            null,
            Status.OPEN,
            List.of(treatment("T1", "1.5", SALINE), treatment("T2", "2", SALINE)),
            new Doctor("L1", "Dr One"),
            patient("1", null));
    Graphs.Persisted done =
        persist(
            10,
            new Patient(99L, "east", "1", "Patient One", List.of(first), new Contact("555")),
            patient("2", "Patient Two", stay("S2", treatment("T1", "3", new Drug("D1", null)))));

    assertThat(done).isEqualTo(new Graphs.Persisted(2, 13, 0, 0, 0, List.of()));
    assertThat(store.query("drug", Query.all().select("name")).rows())
        .containsExactly(Row.of("name", "Saline"));
    Patient above = new Patient(1L, "east", "1", "Patient One", List.of(), null);
    Patient read = graphs.find(id("1"), AsOf.NOW).orElseThrow();
    assertThat(read)
        .isEqualTo(
            new Patient(
                1L,
                "east",
                "1",
                "Patient One",
                List.of(
                    new Stay(
                        "S1", null, null, Status.OPEN, first.treatments(), first.doctor(), above)),
                new Contact("555")));
    assertThat(graphs.find(id("1"), AsOf.valid(day(10)))).contains(read);
    assertThat(graphs.find(id("1"), AsOf.valid(day(9)))).isEmpty();
    assertThat(graphs.query(Query.all().limit(1), AsOf.NOW).next()).isPresent();
    assertThat(persist(20, read)).isEqualTo(new Graphs.Persisted(1, 0, 0, 0, 9, List.of()));
  }

  @Test
  void onlyWhatChangedGetsANewPeriod() {
    persist(10, patient("1", "A", stay("S1", treatment("T1", "1.5"), treatment("T2", "2"))));
    Instant before = lastCommit();
    persist(20, patient("1", "A", stay("S1", treatment("T2", "2.00"), treatment("T1", "1.50"))));
    assertThat(lastCommit()).isEqualTo(before);

    assertThat(
            persist(
                30, patient("1", null, stay("S1", treatment("T1", "1.5"), treatment("T2", "4")))))
        .isEqualTo(new Graphs.Persisted(1, 0, 2, 0, 2, List.of()));
    assertThat(timeline("patient", 1, "name")).containsExactly("10-30 A", "30- null");
    assertThat(timeline("treatment", 1, "dose")).containsExactly("10- 1.5");
    assertThat(timeline("treatment", 2, "dose")).containsExactly("10-30 2", "30- 4");
  }

  @Test
  void entitiesTradeUniqueValuesAndAreReplacedAtTheSameTime() {
    persist(10, patient("1", "A"), patient("2", "B"));
    storage.metadata().alter("patient", Alteration.addIndex(Index.uniqueOn("name")));
    assertThat(persist(20, patient("1", "B"), patient("2", "A")).changed()).isEqualTo(2);
    store.transaction(
        transaction -> {
          Graphs<Patient> within = temporal.in(transaction).graphs(Clinic.SCHEMA, Patient.class);
          within.persist(List.of(patient("1", "C")), day(20));
          within.persist(List.of(patient("1", "D")), day(20));
          transaction.update("patient", 2, Row.of("name", "E"));
        });

    assertThat(timeline("patient", 1, "name")).containsExactly("10-20 A", "20- D");
    assertThat(timeline("patient", 2, "name")).containsExactly("10-20 B", "20-100 A", "100- E");
    assertSound("patient", "id");
  }

  @Test
  void aMissingChildIsMarkedUnlinkedOrEndedWithAllThatItOwns() {
    persist(
        10,
        patient("1", "A", stay("S1", treatment("T1", "1", SALINE), treatment("T2", "1", SALINE))));
    persist(20, patient("1", "A", stay("S1", treatment("T1", "1"))));
    assertThat(timeline("treatment", 2, "status")).containsExactly("10-20 OPEN", "20- WITHDRAWN");
    assertThat(store.count("treatment_drugs")).isEqualTo(1);

    assertThat(persist(30, patient("1", "A")).ended()).isEqualTo(4);
    assertThat(Stream.of("stay", "treatment", "treatment_drugs", "drug").map(store::count))
        .containsExactly(0L, 0L, 0L, 1L);

    persist(40, patient("1", "A", stay("S1", treatment("T1", "1"))));
    assertThat(timeline("treatment", 1, "dose"))
        .as("an entity that returns keeps its key")
        .containsExactly("10-30 1", "40- 1");
  }

  @Test
  void aChildThatMovesToAnotherGraphOfALargeBatchDoesNotEnd() {
    persist(10, patient("1", "A", stay("S1", treatment("T1", "1"))), patient("2", "B"));
    Stream<Patient> between =
        IntStream.range(10, 18).mapToObj(number -> patient("" + number, "x".repeat(1 << 20)));
    Graphs.Persisted done =
        graphs.persist(
            Streams.concat(
                Stream.of(patient("1", "A")),
                between,
                Stream.of(patient("2", "B", stay("S1", treatment("T1", "1"))))),
            day(20));

    assertThat(done.ended()).isZero();
    assertThat(timeline("stay", 1, "patient_id")).containsExactly("10-20 1", "20- 2");
    assertThat(timeline("treatment", 1, "dose")).containsExactly("10- 1");
  }

  @Test
  void startAndEndFieldsDateANewEntityAndItsHeirs() {
    persist(
        50,
        patient(
            "1",
            "A",
            dated("S1", 10, 20, Status.CLOSED),
            dated("S2", 30, null, Status.OPEN),
            dated("S3", 60, 70, Status.OPEN)));
    assertThat(timeline("stay", 1, "status")).containsExactly("10-20 OPEN", "20- CLOSED");
    assertThat(timeline("stay", 1, "left")).containsExactly("10-20 null", "20- 2020-01-21");
    assertThat(timeline("treatment", 1, "dose")).containsExactly("10- 1");
    assertThat(timeline("treatment_drugs", 2, "drug_id")).containsExactly("30- 1");
    assertThat(timeline("stay", 3, "status")).containsExactly("50- OPEN");
    assertThat(timeline("patient", 1, "name")).containsExactly("50- A");

    persist(60, patient("1", "A", dated("S2", 31, 55, Status.CLOSED)));
    assertThat(timeline("stay", 2, "status"))
        .containsExactly("30-55 OPEN", "55-60 CLOSED", "60- CLOSED");
    assertThat(timeline("stay", 2, "admitted"))
        .containsExactly("30-55 2020-01-31", "55-60 2020-01-31", "60- 2020-02-01");
  }

  @Test
  void aLateGraphLeavesLaterFactsStandingEvenThoseThatWereNoChange() {
    Patient usual = patient("1", "A", stay("S1", treatment("T1", "1")));
    persist(10, usual);
    persist(30, usual);
    Patient expected = graphs.find(id("1"), AsOf.NOW).orElseThrow();
    persist(20, patient("1", "B", stay("S2", treatment("T1", "2", SALINE))));

    assertThat(graphs.find(id("1"), AsOf.NOW)).contains(expected);
    assertThat(timeline("patient", 1, "name")).containsExactly("10-20 A", "20-30 B", "30- A");
    assertThat(graphs.find(id("1"), AsOf.valid(day(25))).orElseThrow().stays())
        .singleElement()
        .extracting(Stay::treatments)
        .isEqualTo(List.of(treatment("T1", "2", SALINE)));

    persist(15, patient("1", "A", stay("S1", treatment("T1", "1"), treatment("T9", "9"))));
    assertThat(timeline("treatment", 3, "status")).containsExactly("15-20 OPEN");
  }

  @ParameterizedTest(name = "seed {0}")
  @ValueSource(longs = {1, 2, 3})
  void graphsInAnyOrderAreEachWhatIsReadAtTheirTime(long seed) {
    Random random = new Random(seed);
    Map<Integer, Patient> seen = new HashMap<>();
    while (seen.size() < 10) {
      Patient patient =
          patient(
              "1",
              "name " + random.nextInt(2),
              IntStream.range(0, 3)
                  .filter(any -> random.nextBoolean())
                  .mapToObj(
                      number ->
                          random.nextBoolean()
                              ? stay("S" + number, treatment("T", "" + random.nextInt(2)))
                              : stay("S" + number, treatment("T", "" + random.nextInt(2), SALINE)))
                  .toArray(Stay[]::new));
      int day = random.nextInt(90);
      if (seen.putIfAbsent(day, patient) == null) {
        persist(day, patient);
      }
    }

    seen.forEach(
        (day, patient) ->
            assertThat(graphs.find(id("1"), AsOf.valid(day(day))).orElseThrow())
                .as("day %s", day)
                .usingRecursiveComparison()
                .ignoringCollectionOrder()
                .ignoringFields("id", "stays.patient")
                .isEqualTo(patient));
    assertSound("stay", "id");
  }

  @Test
  void oneBadGraphFailsTheBatchUnlessItIsTolerated() {
    persist(10, patient("0", "taken"));
    storage.metadata().alter("patient", Alteration.addIndex(Index.uniqueOn("name")));
    Stay foreign = new Stay("S7", null, null, null, null, null, patient("other", null));
    List<Patient> batch =
        List.of(
            patient("1", "A"),
            patient("1", "again"),
            patient("3", "C", stay(null)),
            patient("4", "D", stay("S4"), stay("S4")),
            patient("5", "taken"),
            patient(
                "6",
                "F",
                stay(
                    "S6",
                    treatment("T1", "1", SALINE),
                    treatment("T2", "1", new Drug("D1", "Other")))),
            patient("7", "G", foreign),
            patient("8", "H"));

    fails(
        BadInputException.class,
        () -> graphs.persist(batch.subList(0, 2), day(20)),
        "Graph 2",
        "patient",
        "east",
        "same root");
    fails(
        BadInputException.class, () -> graphs.tolerating(5).persist(batch, day(20)), "More than 5");
    assertThat(store.count("patient")).isEqualTo(1);

    Graphs.Persisted done = graphs.tolerating(6).persist(batch, day(20));
    assertThat(done.rejected())
        .extracting(Graphs.Rejection::position)
        .containsExactly(2L, 3L, 4L, 5L, 6L, 7L);
    assertThat(done.rejected())
        .extracting(Graphs.Rejection::reason)
        .zipSatisfy(
            List.of(
                "same root",
                "stay at stays[0] of patient",
                "twice",
                "unique",
                "different values",
                "back-reference"),
            (reason, words) -> assertThat(reason).contains(words));
    assertThat(store.query("patient", Query.all().select("number")).rows())
        .extracting(row -> row.get(0))
        .containsExactly("0", "1", "8");
    assertThat(store.count("stay")).isZero();
  }

  @Test
  void anAmbiguousMatchNamesTheEntity() {
    persist(10, patient("1", "A", stay("S1")));
    storage.metadata().alter("stay", Alteration.dropIndex("number"));
    temporal.at(day(10)).insert("stay", Row.of("number", "S1"));

    fails(
        BadInputException.class,
        () -> persist(20, patient("1", "A", stay("S1"))),
        "stay",
        "S1",
        "Several");
    fails(BadInputException.class, () -> persist(101, patient("2", "B")), "future");
  }

  @Test
  void aNewRowNeverGetsAKeyThatWasGivenWithSql() {
    persist(10, patient("1", "A"));
    String insert = "INSERT INTO patient (id, source, number) VALUES (%1$s, 'west', '%1$s')";
    sql(insert.formatted(2));
    persist(20, patient("2", "B"));
    long next = graphs.find(id("2"), AsOf.NOW).orElseThrow().id() + 1;
    sql(insert.formatted(next));
    temporal.at(day(30)).put("patient", Row.of("source", "east", "number", "3"));

    assertThat(store.query("patient", Query.all()).rows())
        .extracting(row -> row.get("source"))
        .containsExactly("east", "west", "east", "west", "east");
  }

  @Test
  void eraseTakesAllThatARootHasOwnedAndLeavesWhatIsShared() {
    persist(
        10,
        patient(
            "1", "Secret", stay("S-secret", treatment("T-secret", "1", SALINE)), stay("S-moved")),
        patient("2", "Public"));
    persist(20, patient("1", "Secret"), patient("2", "Public", stay("S-moved")));

    assertThat(graphs.erase(id("1"))).isEqualTo(5);
    assertThat(sql("SELECT schema_to_xml('_granary', true, false, '')").get(0))
        .contains("Saline", "S-moved")
        .doesNotContainIgnoringCase("secret");
    assertThat(graphs.find(id("2"), AsOf.valid(day(20))).orElseThrow().stays()).hasSize(1);
  }

  private Graphs.Persisted persist(int day, Patient... patients) {
    return graphs.persist(List.of(patients), day(day));
  }

  private static Stay dated(String number, int admitted, Integer left, Status status) {
    LocalDate first = LocalDate.of(2020, 1, 1);
    return new Stay(
        number,
        first.plusDays(admitted),
        left == null ? null : first.plusDays(left),
        status,
        List.of(treatment("T1", "1", SALINE)),
        null,
        null);
  }
}
