§ Copies lines of printable text. Only a colon writes a newline, and it does so after a character,
§ so the program looks one byte ahead. West to east: this byte plus one, the next byte, a flag.
,+({-ee+w,----------(e-ww.[-]e+++++++++++[-w+e])e([-]ww:,+ee)ww})
