"""What designs are judged by, resources aside: reliability, MTTF, and the working of any plugin's measure."""
