/** Spring Data repositories over records. */
@NullMarked
package dev.granary.spring.data;

import org.jspecify.annotations.NullMarked;
