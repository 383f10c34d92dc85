/**
 * An example backend. Rows and the trees that order them go into a log that is only appended to,
 * and a commit replaces a manifest that names the trees' roots. A snapshot is a kept set of roots.
 */
@NullMarked
package org.example.logbook;

import org.jspecify.annotations.NullMarked;
