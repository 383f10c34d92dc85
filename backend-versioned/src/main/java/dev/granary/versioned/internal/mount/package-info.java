/** The handlers that read foreign databases. */
@NullMarked
package dev.granary.versioned.internal.mount;

import org.jspecify.annotations.NullMarked;
