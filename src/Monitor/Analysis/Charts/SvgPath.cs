using System.Globalization;
using System.Text;

namespace Sparewatch.Monitor.Analysis.Charts;

/// <summary>Writes the data of an SVG path, from which every line, set of dots, band and bar is drawn.</summary>
/// <remarks>
/// Each run of points starts with a stroke of no length. With round line caps, that shows a point with no neighbours
/// as a dot. A band or a bar is a line round its outline, filled.
/// </remarks>
internal static class SvgPath
{
    /// <summary>Joins the points in order. A point whose Y is NaN leaves a gap.</summary>
    /// <param name="format">The number format of a coordinate.</param>
    public static string Line(IEnumerable<(double X, double Y)> points, string format) =>
        Write(points, format, joinsPoints: true);

    /// <summary>Marks each point on its own. A point whose Y is NaN is left out.</summary>
    /// <param name="format">The number format of a coordinate.</param>
    public static string Dots(IEnumerable<(double X, double Y)> points, string format) =>
        Write(points, format, joinsPoints: false);

    private static string Write(IEnumerable<(double X, double Y)> points, string format, bool joinsPoints)
    {
        var path = new StringBuilder();
        var continuesRun = false;
        foreach (var (x, y) in points)
        {
            if (double.IsNaN(y))
            {
                continuesRun = false;
                continue;
            }

            path.Append(continuesRun ? 'L' : 'M');
            path.Append(x.ToString(format, CultureInfo.InvariantCulture));
            path.Append(' ');
            path.Append(y.ToString(format, CultureInfo.InvariantCulture));
            if (!continuesRun)
            {
                path.Append("h0");
            }

            continuesRun = joinsPoints;
        }

        return path.ToString();
    }
}
