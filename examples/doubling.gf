§ Writes the powers of two from 256 until a 32-bit cell wraps to zero.
§ Three squarings of 2 give 256.
++^^^
§ Each number is carried north one unit at a time, and arrives doubled. bfc solves that loop.
{:[-n++s]n}
