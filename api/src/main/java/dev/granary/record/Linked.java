package dev.granary.record;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * A component that is no column, but takes the rows of the {@link dev.granary.query.Link} of its
 * name: a record, an {@code Optional} of one, or a {@code List} of them. It is null or empty where
 * a read includes no such link, and writes ignore it.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.RECORD_COMPONENT)
public @interface Linked {}
