using Sparewatch.Monitor.Analysis.Charts;

namespace Sparewatch.Monitor.Analysis.Reports;

/// <summary>The rectangle of a chart file in which the series are drawn, in pixels, with its axes.</summary>
internal sealed record PlotArea(Axis XAxis, Axis YAxis, double Left, double Top, double Right, double Bottom)
{
    public double Width => Right - Left;

    public double Height => Bottom - Top;

    public double X(double value) => Left + (XAxis.Across(value) * Width);

    public double Y(double value) => Top + (YAxis.Down(value) * Height);
}
