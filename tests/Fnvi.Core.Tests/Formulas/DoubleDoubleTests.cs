using Fnvi.Core.Formulas;

namespace Fnvi.Core.Tests.Formulas;

public class DoubleDoubleTests
{
    // From mpmath at 50 digits, as the nearest double and the rest.
    [Theory]
    [InlineData("exp", 0.75, 2.117000016612675, -1.1571006249440234e-16)]
    [InlineData("exp", -30.5, 5.675685232632723e-14, -2.744021414416088e-30)]
    [InlineData("log", 0.75, -0.2876820724517809, -2.607160616442564e-17)]
    [InlineData("log", 1000000000.0, 20.72326583694641, 7.108546580563512e-16)]
    [InlineData("sin", 0.75, 0.6816387600233341, 4.410467313197903e-17)]
    [InlineData("sin", 100.0, -0.5063656411097588, -3.050947053792115e-18)]
    [InlineData("cos", 2.5, -0.8011436155469337, -1.8674742705085553e-17)]
    [InlineData("tan", -4.0, -1.1578212823495775, -9.788842756395734e-17)]
    [InlineData("atan", 0.75, 0.6435011087932844, 1.5834785051444286e-17)]
    [InlineData("atan", -50.0, -1.550798992821746, -3.8815832274879405e-17)]
    [InlineData("sinh", 0.75, 0.82231673193583, -1.1335882233129953e-17)]
    [InlineData("cosh", -3.0, 10.067661995777765, 5.150335194797485e-16)]
    [InlineData("tanh", 0.75, 0.6351489523872873, 1.7012977006564836e-17)]
    [InlineData("asin", 0.75, 0.848062078981481, 3.5058948874954465e-18)]
    [InlineData("acos", -0.75, 2.4188584057763776, 6.473823484486311e-17)]
    [InlineData("asinh", -3.0, -1.8184464592320668, 1.7674960777856547e-18)]
    [InlineData("acosh", 2.5, 1.566799236972411, -1.4958157913136428e-18)]
    [InlineData("atanh", 0.75, 0.9729550745276566, 3.6617931039524534e-17)]
    [InlineData("cbrt", -5.0, -1.709975946676697, 6.679487771389464e-17)]
    [InlineData("expm1", 0.75, 1.1170000166126746, 1.0633454243062897e-16)]
    [InlineData("log1p", 0.75, 0.5596157879354227, 2.685492580212308e-17)]
    public void A_function_has_thirty_digits(string name, double x, double high, double low)
    {
        Function function = Function.Named.Single(known => known.Names[0] == name);
        var error = new ScalarFunction(block => (function.Of(new DoubleDouble(block[0]).Precise) + -high + -low).High);
        Check.Near(0, error.Evaluate([x]), 1e-29 * Math.Abs(high), name);
    }

    [Theory]
    [InlineData(-1.5, -2)]
    [InlineData(0.25, 4)]
    [InlineData(7, 1)]
    public void Powers_undo_each_other_to_thirty_digits(double exponent, double again)
    {
        var error = new ScalarFunction(block =>
        {
            DoubleDouble x = new DoubleDouble(block[0]).Precise;
            return ((x.Power(exponent).Power(again) * x.Power(-exponent * again)) + -1).High;
        });
        Check.Near(0, error.Evaluate([0.3]), 1e-29);
    }
}
