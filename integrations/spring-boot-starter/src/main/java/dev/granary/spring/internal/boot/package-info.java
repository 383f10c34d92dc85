/** Settings and beans. */
@NullMarked
package dev.granary.spring.internal.boot;

import org.jspecify.annotations.NullMarked;
