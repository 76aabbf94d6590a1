"""What all readers share: turning files into text, and text into JSON and exact numbers, without loss."""
