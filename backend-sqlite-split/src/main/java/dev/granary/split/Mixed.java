package dev.granary.split;

import dev.granary.record.TableAnnotation;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Marks a table that is defined from this record as {@link Placement#MIXED}. */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
@TableAnnotation(name = Placement.ANNOTATION, value = "mixed")
public @interface Mixed {}
