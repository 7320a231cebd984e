using System.Collections.Frozen;

namespace Sparewatch.Ingest.Expressions;

/// <summary>A pure function of numbers. It gives NaN where it has no value.</summary>
internal sealed record NumericFunction(int MinArguments, int MaxArguments, Func<ReadOnlySpan<double>, double> Apply);

/// <summary>The functions of numbers that an expression may call.</summary>
internal static class ExpressionFunctions
{
    /// <summary>A sample is a double, which holds whole numbers of this many bits exactly.</summary>
    public const int MaxBits = 53;

    private const int MaxListArguments = 32;
    private const int MaxRoundedDigits = 15;
    private const long MaxWhole = 1L << MaxBits;

    public static FrozenDictionary<string, NumericFunction> All { get; } =
        new Dictionary<string, NumericFunction>
        {
            ["abs"] = OfOne(Math.Abs),
            ["sign"] = OfOne(number => Math.Sign(number)),
            ["floor"] = OfOne(Math.Floor),
            ["ceiling"] = OfOne(Math.Ceiling),
            ["truncate"] = OfOne(Math.Truncate),
            ["round"] = new(1, 2, Round),
            ["sqrt"] = OfOne(Math.Sqrt),
            ["pow"] = OfTwo(Math.Pow),
            ["exp"] = OfOne(Math.Exp),
            ["ln"] = OfOne(Math.Log),
            ["log"] = OfTwo(Math.Log),
            ["log10"] = OfOne(Math.Log10),
            ["sin"] = OfOne(Math.Sin),
            ["cos"] = OfOne(Math.Cos),
            ["tan"] = OfOne(Math.Tan),
            ["asin"] = OfOne(Math.Asin),
            ["acos"] = OfOne(Math.Acos),
            ["atan"] = OfOne(Math.Atan),
            ["atan2"] = OfTwo(Math.Atan2),
            ["min"] = OfList(Math.Min),
            ["max"] = OfList(Math.Max),
            ["bit"] = OfTwo((word, index) => Bits(word, index, count: 1)),
            ["bits"] = new(3, 3, numbers => Bits(numbers[0], numbers[1], numbers[2])),
        }.ToFrozenDictionary(StringComparer.OrdinalIgnoreCase);

    /// <summary>Applies an operation on bits, if both numbers are whole and exact.</summary>
    public static double Bitwise(double left, double right, Func<long, long, long> operation) =>
        IsWhole(left) && IsWhole(right) ? operation((long)left, (long)right) : double.NaN;

    /// <summary>Reads a field of bits. A negative word is in two's complement.</summary>
    public static double Bits(double word, double from, double count)
    {
        var isField = IsWhole(from) && IsWhole(count) && from >= 0 && count >= 1 && from + count <= MaxBits;
        if (!isField || !IsWhole(word))
        {
            return double.NaN;
        }

        return ((long)word >> (int)from) & ((1L << (int)count) - 1);
    }

    /// <summary>Shifts a word to the left, or for a negative count to the right.</summary>
    public static double Shift(double word, double count) =>
        IsWhole(word) && IsWhole(count) ? Math.Floor(word * Math.Pow(2, count)) : double.NaN;

    private static bool IsWhole(double number) => double.IsInteger(number) && Math.Abs(number) < MaxWhole;

    private static double Round(ReadOnlySpan<double> numbers)
    {
        var digits = numbers.Length > 1 ? numbers[1] : 0;
        if (!double.IsInteger(digits) || digits is < 0 or > MaxRoundedDigits)
        {
            return double.NaN;
        }

        return Math.Round(numbers[0], (int)digits, MidpointRounding.AwayFromZero);
    }

    private static NumericFunction OfOne(Func<double, double> function) => new(1, 1, numbers => function(numbers[0]));

    private static NumericFunction OfTwo(Func<double, double, double> function) =>
        new(2, 2, numbers => function(numbers[0], numbers[1]));

    private static NumericFunction OfList(Func<double, double, double> combine)
    {
        double CombineAll(ReadOnlySpan<double> numbers)
        {
            var result = numbers[0];
            foreach (var number in numbers[1..])
            {
                result = combine(result, number);
            }

            return result;
        }

        return new(2, MaxListArguments, CombineAll);
    }
}
