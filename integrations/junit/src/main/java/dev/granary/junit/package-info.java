/** Clean stores for tests. Start at {@link dev.granary.junit.GranaryTest}. */
@NullMarked
package dev.granary.junit;

import org.jspecify.annotations.NullMarked;
