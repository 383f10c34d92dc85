/** Making images of the checked-out tables. */
@NullMarked
package dev.granary.versioned.internal.commit;

import org.jspecify.annotations.NullMarked;
