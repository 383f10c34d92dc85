package dev.granary.bench;

import com.google.common.collect.Lists;
import dev.granary.sql.internal.postgres.server.Address;
import jakarta.persistence.CascadeType;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToMany;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.hibernate.SessionFactory;
import org.hibernate.envers.Audited;
import org.jspecify.annotations.Nullable;

/**
 * Hibernate Envers with the validity strategy. Its keys are the external ids, so it has nothing to
 * match.
 */
final class EnversPeer implements AutoCloseable {
  private final SessionFactory factory;

  /** An {@link Item}. */
  @Entity(name = "item")
  @Audited
  public static class ItemEntity {
    @Id long id;
    String name = "";
    String category = "";
    long stock;
    double weight;
  }

  /** A root. */
  @Entity(name = "person")
  @Audited
  public static class PersonEntity {
    @Id long number;
    String name = "";

    @OneToMany(mappedBy = "person", cascade = CascadeType.ALL, orphanRemoval = true)
    List<BookingEntity> bookings = new ArrayList<>();
  }

  /** A person's booking. */
  @Entity(name = "booking")
  @Audited
  public static class BookingEntity {
    @Id long number;
    String place = "";

    @ManyToOne(fetch = FetchType.LAZY)
    @Nullable PersonEntity person;

    @OneToMany(mappedBy = "booking", cascade = CascadeType.ALL, orphanRemoval = true)
    List<ChargeEntity> charges = new ArrayList<>();
  }

  /** A booking's charge. */
  @Entity(name = "charge")
  @Audited
  public static class ChargeEntity {
    @Id long number;
    String status = "";

    @ManyToOne(fetch = FetchType.LAZY)
    @Nullable BookingEntity booking;
  }

  EnversPeer(Address database) {
    factory =
        Peers.hibernate(
                database,
                ItemEntity.class,
                PersonEntity.class,
                BookingEntity.class,
                ChargeEntity.class)
            .setProperty(
                "org.hibernate.envers.audit_strategy",
                "org.hibernate.envers.strategy.internal.ValidityAuditStrategy")
            .setProperty("org.hibernate.envers.revision_on_collection_change", "false")
            .buildSessionFactory();
    factory.inTransaction(
        session ->
            Stream.of(
                    "item_aud (id)",
                    "person_aud (number)",
                    "booking_aud (number)",
                    "charge_aud (number)",
                    "booking (person_number)",
                    "charge (booking_number)")
                .forEach(
                    on ->
                        session
                            .createNativeMutationQuery("CREATE INDEX ON public." + on)
                            .executeUpdate()));
  }

  void insert(List<Item> items) {
    factory.inTransaction(
        session ->
            items.forEach(
                item -> {
                  ItemEntity entity = new ItemEntity();
                  entity.id = item.id();
                  entity.name = item.name();
                  entity.category = item.category();
                  entity.stock = item.stock();
                  entity.weight = item.weight();
                  session.persist(entity);
                }));
  }

  /** Sets the stock of items with consecutive keys. */
  void update(List<Item> items) {
    long first = items.get(0).id();
    factory.inTransaction(
        session ->
            session
                .createSelectionQuery(
                    "from item where id between :first and :last", ItemEntity.class)
                .setParameter("first", first)
                .setParameter("last", first + items.size() - 1)
                .list()
                .forEach(entity -> entity.stock = items.get((int) (entity.id - first)).stock()));
  }

  /**
   * The graphs of each thousand are fetched together first, which spares the merge a query for
   * each.
   */
  void merge(List<Cases.Person> people, boolean exist) {
    factory.inTransaction(
        session -> {
          for (List<Cases.Person> part : Lists.partition(people, 1_000)) {
            for (String query :
                exist
                    ? List.of(
                        "from person p left join fetch p.bookings where p.number in :numbers",
                        "from booking b left join fetch b.charges where b.person.number in"
                            + " :numbers")
                    : List.<String>of()) {
              session
                  .createSelectionQuery(query, Object.class)
                  .setParameterList("numbers", part.stream().map(Cases.Person::number).toList())
                  .list();
            }
            part.stream()
                .map(EnversPeer::entity)
                .forEach(exist ? session::merge : session::persist);
            session.flush();
            session.clear();
          }
        });
  }

  @Override
  public void close() {
    factory.close();
  }

  private static PersonEntity entity(Cases.Person given) {
    PersonEntity person = new PersonEntity();
    person.number = given.number();
    person.name = given.name();
    for (Cases.Booking givenBooking : given.bookings()) {
      BookingEntity booking = new BookingEntity();
      booking.number = givenBooking.number();
      booking.place = givenBooking.place();
      booking.person = person;
      person.bookings.add(booking);
      for (Cases.Charge givenCharge : givenBooking.charges()) {
        ChargeEntity charge = new ChargeEntity();
        charge.number = givenCharge.number();
        charge.status = givenCharge.status();
        charge.booking = booking;
        booking.charges.add(charge);
      }
    }
    return person;
  }
}
