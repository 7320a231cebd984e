namespace Sparewatch.Ingest.Values;

/// <summary>A unit of measure, as a multiple of the unprefixed unit of its quantity.</summary>
/// <param name="Base">The unprefixed unit. One that we do not know is its own base.</param>
/// <param name="Zero">What this unit reads where the base reads zero.</param>
internal sealed record UnitOfMeasure(string Base, decimal Size = 1, decimal Zero = 0)
{
    /// <summary>The units that take prefixes. Spellings of one unit are joined by equals signs.</summary>
    private const string Prefixable =
        "V A W VA var Wh Ah J Hz Pa N Nm T F H S g m s L Gy rad rad/s m/s lx B b "
        + "bps=b/s=bit/s B/s \u03A9=\u2126=Ohm=ohm";

    // Outside these bounds a decimal would overflow or lose digits, so a conversion uses doubles.
    private const double MinDecimalValue = 1e-9;
    private const double MaxDecimalValue = 1e12;
    private const double MinDecimalRatio = 1e-10;
    private const double MaxDecimalRatio = 1e13;

    private static readonly Dictionary<string, UnitOfMeasure> Known = ListKnown();

    public static bool IsKnown(ReadOnlySpan<char> symbol) =>
        Known.GetAlternateLookup<ReadOnlySpan<char>>().ContainsKey(symbol);

    public static UnitOfMeasure Of(string symbol) =>
        Known.GetValueOrDefault(symbol.Trim()) ?? new UnitOfMeasure(symbol.Trim());

    /// <summary>
    /// Spells a unit so that W/m², W/m^2 and W / m2 are equal. Letter case is kept, since m is not M, except in the many
    /// spellings of km/h.
    /// </summary>
    public static string InPlainText(string symbol) =>
        string.Concat(symbol.Where(character => character is not (' ' or '^')))
            .Replace('²', '2')
            .Replace('³', '3')
            .Replace('\u00B5', 'u')
            .Replace('\u03BC', 'u')
            .Replace("kph", "km/h", StringComparison.OrdinalIgnoreCase)
            .Replace("km/hr", "km/h", StringComparison.OrdinalIgnoreCase)
            .Replace("km/h", "km/h", StringComparison.OrdinalIgnoreCase);

    /// <summary>What this unit means beside another. Beside a temperature, F is Fahrenheit and not farad.</summary>
    public UnitOfMeasure Beside(UnitOfMeasure other) =>
        Base == "F" && Size == 1 && other.Base == "°C" ? Known["°F"] : this;

    /// <summary>Converts in decimal arithmetic, so that 648 mA is the very same number as 0.648 A.</summary>
    public double Convert(double value, UnitOfMeasure to)
    {
        if (Size == to.Size && Zero == to.Zero)
        {
            return value;
        }

        var ratio = (double)Size / (double)to.Size;

        var fitsDecimal =
            Math.Abs(value) is > MinDecimalValue and < MaxDecimalValue
            && ratio is > MinDecimalRatio and < MaxDecimalRatio;
        if (fitsDecimal)
        {
            return (double)((((decimal)value - Zero) * Size / to.Size) + to.Zero);
        }

        return ((value - (double)Zero) * ratio) + (double)to.Zero;
    }

    private static Dictionary<string, UnitOfMeasure> ListPrefixed()
    {
        (string Symbol, decimal Size)[] prefixes =
        [
            ("", 1),
            ("p", 1e-12m),
            ("n", 1e-9m),
            ("u", 1e-6m),
            ("\u00B5", 1e-6m),
            ("\u03BC", 1e-6m),
            ("m", 1e-3m),
            ("k", 1e3m),
            ("M", 1e6m),
            ("G", 1e9m),
            ("T", 1e12m),
        ];
        var units = new Dictionary<string, UnitOfMeasure>();
        foreach (var spellings in Prefixable.Split(' '))
        {
            var symbols = spellings.Split('=');
            foreach (var (prefix, size) in prefixes)
            {
                foreach (var symbol in symbols)
                {
                    units.TryAdd(prefix + symbol, new UnitOfMeasure(symbols[0], size));
                }
            }
        }

        return units;
    }

    /// <summary>Lists a scale's name, and the ways to write its degree: °F, Deg F, deg_F, degrees Fahrenheit.</summary>
    private static IEnumerable<string> TemperatureSpellings(string name)
    {
        string[] degrees = ["°", "º", "˚", "*", "deg", "Deg", "DEG", "deg.", "Deg.", "degree", "degrees", "Degrees"];
        string[] gaps = ["", " ", "_"];
        string[] names = [name, name.ToLowerInvariant(), name.ToUpperInvariant()];
        string[] scales = [.. names, name[..1], name[..1].ToLowerInvariant()];
        var starts = degrees.SelectMany(degree => gaps.Select(gap => degree + gap));
        return starts.SelectMany(start => scales.Select(scale => start + scale)).Concat(names);
    }

    private static Dictionary<string, UnitOfMeasure> ListKnown()
    {
        var units = ListPrefixed();

        void Add(string spellings, UnitOfMeasure unit)
        {
            foreach (var symbol in spellings.Split(' '))
            {
                units[symbol] = unit;
            }
        }

        void AddTemperature(string name, UnitOfMeasure unit)
        {
            foreach (var spelling in TemperatureSpellings(name))
            {
                units[spelling] = unit;
            }
        }

        AddTemperature("Celsius", new("°C"));
        AddTemperature("Fahrenheit", new("°C", Size: 5m / 9, Zero: 32));
        AddTemperature("Kelvin", new("°C", Zero: 273.15m));
        Add("℃ Cel C oC", units["°C"]);
        Add("℉ oF", units["°F"]);
        Add("K \u212A", units["Kelvin"]);
        Add("v volt volts Volt Volts VOLTS VDC Vdc", new("V"));
        Add("amp amps Amp Amps AMPS ampere amperes Ampere Amperes", new("A"));
        Add("watt watts Watt Watts", new("W"));
        Add("ohms Ohms", units["Ohm"]);
        Add("sec seconds Seconds", new("s"));
        Add("meters metres", new("m"));
        Add("meters/second m/sec", new("m/s"));
        Add("lux Lux", new("lx"));
        Add("psi PSI", new("psi"));
        Add("hPa mbar", new("Pa", 100));
        Add("bar", new("Pa", 1e5m));
        Add("cm", new("m", 0.01m));
        Add("min mins", new("s", TimeSpan.SecondsPerMinute));
        Add("h hour hours", new("s", TimeSpan.SecondsPerHour));
        Add("d day days", new("s", TimeSpan.SecondsPerDay));
        Add("week weeks", new("s", 7 * TimeSpan.SecondsPerDay));
        Add("KiB", new("B", 1 << 10));
        Add("MiB", new("B", 1 << 20));
        Add("GiB", new("B", 1 << 30));
        Add("° deg Deg degrees Degrees", new("°"));
        Add("rpm RPM 1/min", new("rpm"));
        Add("% %RH %EL percent Percent pct", new("%"));
        units["% RH"] = units["%"];
        foreach (var symbol in "dB dBm dBW ppm".Split(' '))
        {
            Add(symbol, new(symbol));
        }

        return units;
    }
}
