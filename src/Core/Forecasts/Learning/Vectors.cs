using System.Runtime.Intrinsics;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Sums in a fixed order, so that the result does not depend on the processor's vector width.</summary>
internal static class Vectors
{
    public static double Dot(ReadOnlySpan<double> one, ReadOnlySpan<double> other)
    {
        var sums = Vector256<double>.Zero;
        var i = 0;
        for (; i + Vector256<double>.Count <= one.Length; i += Vector256<double>.Count)
        {
            sums += Vector256.Create(one[i..]) * Vector256.Create(other[i..]);
        }

        var sum = sums[0] + sums[1] + sums[2] + sums[3];
        for (; i < one.Length; i++)
        {
            sum += one[i] * other[i];
        }

        return sum;
    }
}
