"""The parts of a certificate, each as blocks of a PDF."""
