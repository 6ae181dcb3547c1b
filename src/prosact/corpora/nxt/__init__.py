"""The stand-off format of the NITE XML Toolkit (NXT), which AMI, ICSI and Map Task share."""
