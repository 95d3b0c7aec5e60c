[ Writes the length of its input, modulo 256, as three digits. bfc turns each loop of repeated
  subtraction below into one division. ]
>,[<+>,]<

Cells: number quotient remainder divisor flag zero
>>>++++++++++<<< [->>+>->+<[>-]>[-<<[->+<]<+>>>>]<<<<<]
>>[->>>>>>+<<<<<<]>[-]<<                                  set the units aside
>>>++++++++++<<< [->>+>->+<[>-]>[-<<[->+<]<+>>>>]<<<<<]

++++++++[->++++++>++++++>>>>>++++++<<<<<<<]
>.>.>>>>>.
[-]++++++++++.
