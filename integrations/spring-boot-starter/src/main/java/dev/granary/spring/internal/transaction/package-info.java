/** Stores in Spring's transactions. */
@NullMarked
package dev.granary.spring.internal.transaction;

import org.jspecify.annotations.NullMarked;
