/** Defaults, cascades and checks in Java, for backends whose engine does not keep them. */
@NullMarked
package dev.granary.internal.rule;

import org.jspecify.annotations.NullMarked;
