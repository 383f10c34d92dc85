package dev.granary.record;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * A component that is no column, but takes the rows of the {@link dev.granary.query.Link} of its
 * name: a record, an {@code Optional} of one, or a {@code List} of them. It is null or empty where
 * a read includes no such link, and only {@link RecordStore#save} writes it.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.RECORD_COMPONENT)
public @interface Linked {
  /** The table of a list's records. It is needed only if several tables could be meant. */
  String table() default "";

  /**
   * The columns by which they refer to this record. They are needed only if that table has several
   * references to this one.
   */
  String[] by() default {};
}
