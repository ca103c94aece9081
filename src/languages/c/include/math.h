#pragma once

double ceil(double value);
double floor(double value);
double round(double value);
double fabs(double value);
double sqrt(double value);
double exp(double power);
double exp2(double power);
double pow(double base, double power);
double log(double value);
double log2(double value);
double log10(double value);
