package dev.granary.record;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * A {@code long} or {@code int} component that counts the writes of records that have it, from 1;
 * zero or null means that it was never stored. Writing a record whose version is not the stored one
 * is a {@link dev.granary.error.ConflictException}. A change of its saved children counts as its
 * own.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.RECORD_COMPONENT)
public @interface Version {}
