[ Copies its input. The end of input reads as 0. ]
,[.,]
