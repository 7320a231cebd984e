using System.Text;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Tests.Files;

/// <summary>Files that a careless reader would get wrong without a word. Each is read rightly or refused.</summary>
public class MisreadTests
{
    private const string Log =
        "time,block,severity\n2026-01-01,battery,ERROR\n2026-01-02,battery,Info\n2026-01-03,battery,FATAL\n";

    [Theory]
    [InlineData("time,temp (Deg F)\n2026-01-31 21:00,68")]
    [InlineData("time,temp (F)\n2026-01-31 21:00,68")]
    [InlineData("time,temp °F\n2026-01-31 21:00,68")]
    [InlineData("time;temp, degF\n2026-01-31 21:00;68")]
    [InlineData("time,temp\n2026-01-31 21:00,68 degrees Fahrenheit")]
    [InlineData("TOA5,Mast,CR300\nTIMESTAMP,temp\nTS,Deg F\n,Avg\n2026-01-31 21:00,68")]
    [InlineData("time,temp\n,oF\n2026-01-31 21:00,68")]
    [InlineData("year,month,day,hour,min,max,temp\n2026,1,31,21,null,null,20")]
    [InlineData("time,temp\ndatetime,float\n2026-01-31 21:00,20")]
    [InlineData("time,temp\n,NaN\n2026-01-31 21:00,20")]
    [InlineData("Zeit;temp\n;°F\n31.01.2026 21:00;68")]
    [InlineData("time,temp\n,°F\ntime,temp\n2026-01-31 21:00,68")]
    [InlineData("time,temp\n,°C\n2026-01-30,\ntime,temp\n,°F\n2026-01-31 21:00,68")]
    [InlineData("time,channel,value (°F)\n2026-01-31 21:00,temp,68")]
    [InlineData("time,tag,value,UOM\n2026-01-31 21:00,temp,68,deg F")]
    [InlineData("entity_id,state,last_changed\ntemp,20,2026-01-31T21:00:00.000Z")]
    [InlineData("Zeit;Messstelle;Wert\n31.01.2026 21:00;temp;20")]
    [InlineData("\"Date Time, GMT+02:00\",temp\n2026-01-31 23:00,20")]
    [InlineData("temp,Time UTC-5\n20,2026-01-31 16:00")]
    [InlineData("Date,\"Time, GMT+02:00\",temp\n2026-01-31,23:00,20")]
    [InlineData("time_Asia/Tokyo,temp\n2026-02-01 06:00,20")]
    [InlineData("time,temp\nUTC+1,°C\n2026-01-31 22:00,20")]
    [InlineData("Time (PST),temp\n2026-01-31T21:00:00Z,20")]
    [InlineData("Time GMT+1,temp\n2026-01-30 22:00,\nTime GMT+2,temp\n2026-01-31 23:00,20")]
    [InlineData("Datum;Uhrzeit;temp\n31.01.2026;21:00;20")]
    [InlineData("Date (yy.mm.dd),temp\n26.01.31 21:00,20")]
    [InlineData("time,temp\n30.01.26 21:00,\n31.01.26 21:00,20")]
    [InlineData("time,temp\n2026 01 31 21 00 00,20")]
    [InlineData("time,temp\n31 01 2026 21 00,20")]
    [InlineData("time,temp\n2026-01-31_21-00-00,20")]
    [InlineData("time,temp\n2026-01-31T21,20")]
    [InlineData("Year,Month,Day,Hour,temp\n2026,1,31,21,20")]
    [InlineData("#YY MM DD hh mm count temp\n#yr mo dy hr mn - degF\n2026 01 31 21 00 null 68")]
    [InlineData("Test,,\nDate,Bench,Operator\n2026-01-01,B2,night\n,,\nTime,temp,count\n2026-01-31 21:00,20,")]
    [InlineData("Date,Bench\n2026-01-01,B2\n\nDate,temp\n2026-01-31 21:00,20")]
    [InlineData("Date;Run\n2026-01-01;17\n\nZeit;temp\n2026-01-31 21:00;20")]
    [InlineData("Date,Bench\n\ntime,temp\n2026-01-31 21:00,20")]
    [InlineData(
        "\"Plot Title: Shed\"\n\"#\",\"Date Time, GMT-05:00\",\"Temp, °F (LGR S/N: 1, SEN S/N: 1)\",\"Stopped (LGR S/N: 1)\"\n1,01/31/26 04:00:00 PM,68,"
    )]
    public void Each_of_these_is_20_degrees_at_nine(string text)
    {
        var found = Collected.From(text);
        Assert.Empty(found.Rejections);
        Assert.Equal(["sat 2026-01-31T21:00:00Z temp=20"], found.Samples);
    }

    [Theory]
    [InlineData(Log, ":3: this row would count as a failure, but says 'Info' under 'severity'")]
    [InlineData("time,block,Stufe\n2026-01-01,battery,DEBUG", "--where 'Stufe=")]
    [InlineData("time,block,result\n2026-01-01,battery,PASS", "'PASS' under 'result'")]
    [InlineData("time,temp\n,Grad Reaumur\n2026-01-01,20", "'temp' is in 'Grad Reaumur'")]
    [InlineData("time,temp,eps.voltage\n,Grad Reaumur,V\n2026-01-01,20,8", "'temp' is in 'Grad Reaumur'")]
    [InlineData("time,\"temp, Ré (LGR S/N: 1)\"\n2026-01-01,20", "'temp' is in 'Ré'")]
    [InlineData("Date-Time (PST),temp\n2026-01-01 12:00,20", "'PST', which is not one definite zone")]
    [InlineData("time,temp\n24.03.15 23:00,1\n24.03.16 00:00,2", "'24.03.15 23:00' the last number changes most")]
    [InlineData("date,time,temp\n24/03/15,23:00,1\n24/03/16,00:00,2", "year-first")]
    [InlineData("time,temp,time,count\n2026-01-01,1,2026-01-02,2", "columns 1 and 3 are both headed 'time'")]
    [InlineData("time,count\n2026-01-01,12\n2026-01-02,0A", "'count' has cells such as '0A'")]
    [InlineData("time,eps.current\n2026-01-01,0A\n2026-01-02,3E", "--hexadecimal 'eps.current'")]
    [InlineData("time,channel,value\n2026-01-01,temp,1.5\n2026-01-01,count,1F\n2026-01-02,count,2B", "'count' has")]
    [InlineData("time,asset,temp\n2026-01-01,SAT-1,1\n2026-01-02,sat-1,1", ":3: the assets 'SAT-1' and 'sat-1'")]
    public void What_is_ambiguous_is_refused_with_its_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Collected.From(text)).Message);

    [Theory]
    [InlineData("time,eps.current\n2026-01-01,0A\n2026-01-02,12\n2026-01-03,5A", "0 12 5")]
    [InlineData("time,count\n2026-01-01,0A\n2026-01-02,5A", "0 5")]
    [InlineData("time,mode\n2026-01-01,0A\n2026-01-02,3E", "0A 3E")]
    [InlineData("time,temp,time,count\n2026-01-01,1,2026-01-01,", "1")]
    [InlineData("time,asset,temp\n2026-01-01,SAT,1", "1")]
    [InlineData("time,name,state,temp\n2026-01-01,,,1", "1")]
    [InlineData("time,mode\n2026-01-01,SAFE\ntime,temp\n2026-01-02,1", "SAFE 1")]
    public void What_only_looks_like_those_is_read(string text, string values) =>
        Assert.Equal(values, Values(Collected.From(text)));

    [Theory]
    [InlineData("time,host,temp\n2026-01-01,a,1\n2026-01-01,b,2", "series that differ in 'host' are read as one")]
    [InlineData("time,temp\n24.03.15 22:00,1\n24.03.15 23:00,1", "is read with its year last")]
    [InlineData("time,tz,temp\n2026-01-01 12:00,CET,1", "set --zone")]
    [InlineData("Date/Time (LST),temp\n2026-01-01 12:00,1", "set --zone")]
    [InlineData("Time (UTC+2 h),temp\n2026-01-01 12:00,1", "set --zone")]
    [InlineData("Time (Eastern Time),temp\n2026-01-01 12:00,1", "set --zone")]
    [InlineData("time,temp,count\n,Battery temperature,Resets\n2026-01-01,20,1", "is taken as a description")]
    [InlineData("Local time,temp\n2026-01-01 12:00,1", "set --zone")]
    [InlineData("time,block,severity\n2026-01-01,battery,3\n2026-01-02,battery,6", "choose rows with --where")]
    public void An_assumption_is_announced(string text, string warning) =>
        Assert.Contains(warning, Assert.Single(Collected.From(text).Warnings));

    [Theory]
    [InlineData("severity=error, fatal", "1 3")]
    [InlineData("Severity!=INFO", "1 3")]
    [InlineData("severity=info", "2")]
    public void Rows_are_chosen_by_a_column(string condition, string days)
    {
        var found = Collected.From(Log, new() { Where = [RowCondition.Parse(condition)] });
        Assert.Equal(days, string.Join(' ', found.Events.Select(happened => happened.Event.Time.Day)));
    }

    [Theory]
    [InlineData("severty=ERROR", "did you mean 'severity'")]
    [InlineData("severity", "is not a condition")]
    [InlineData("severity>=3", "is not a condition")]
    public void A_bad_condition_is_refused(string condition, string cause)
    {
        var error = Assert.Throws<BadInputException>(() =>
            Collected.From("time,severity,temp\n2026-01-01,3,1", new() { Where = [RowCondition.Parse(condition)] })
        );
        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public void A_row_that_calls_itself_a_failure_is_one_at_any_severity() =>
        Assert.Single(Collected.From("time,block,type,severity\n2026-01-01,battery,failure,warning").Events);

    [Fact]
    public void Options_settle_what_was_refused()
    {
        const string twoSpellings = "time,asset,temp\n2026-01-01,A,1\n2026-01-02,a,1";
        string Assets(AssetCase letterCase) =>
            string.Concat(
                Collected.From(twoSpellings, new() { AssetCase = letterCase }).Samples.Select(sample => sample[0])
            );
        string Time(string text, ReadOptions options) => Collected.From(text, options).Samples[0].Split(' ')[1];

        Assert.Equal(("AA", "Aa"), (Assets(AssetCase.Ignore), Assets(AssetCase.Keep)));
        Assert.Equal("2024-03-16T00:00:00Z", Time("time,temp\n24-03-16,1", new() { DateOrder = DateOrder.YearFirst }));
        Assert.Equal(
            "2026-01-01T08:00:00Z",
            Time("Time (PST),temp\n2026-01-01,1", new() { Zone = Zones.Find("-08:00") })
        );
        Assert.Equal(
            "18 10 483",
            Values(
                Collected.From(
                    "time,count\n2026-01-01,12\n2026-01-02,0A\n2026-01-03,1E3",
                    new() { HexadecimalChannels = ["count"] }
                )
            )
        );
        Assert.Equal(
            ["sat 2026-01-01T00:00:00Z temp=2"],
            Collected
                .From("time,what,low,high\n2026-01-01,temp,1,2", new() { ChannelColumn = "what", ValueColumn = "high" })
                .Samples
        );
        Assert.Equal(
            ["b 2026-01-01T00:00:00Z eps.current=0.5"],
            Collected.From("b,2026-01-01,500", new() { Columns = ["asset", "time", "eps.current (mA)"] }).Samples
        );
    }

    [Theory]
    [InlineData("{channel: v}", "2026-01-31 21:00:00,7.5")]
    [InlineData("{channel: v}", "2026-01-31 21:00:00 7.5")]
    [InlineData("{channel: v}", "1769893200\t7.5")]
    [InlineData("{channel: v (mV), unit: V}", "time,v (mV)\n2026-01-31 21:00,7500")]
    [InlineData("{channel: panel (A), unit: V}", "time,panel (A)\n2026-01-31 21:00,7.5")]
    [InlineData("{channel: v, unit: knots}", "time,v\n,knots\n2026-01-31 21:00,7.5")]
    [InlineData("{channel: v, unit: W/m²}", "time,v\n,W/m^2\n2026-01-31 21:00,7.5")]
    [InlineData("{channel: v, unit: km/h}", "time,v\n,kph\n2026-01-31 21:00,7.5")]
    [InlineData("{channel: v, unit: km/h}", "time,v\n,Km/h\n2026-01-31 21:00,7.5")]
    [InlineData("{channel: v, unit: µg/m³}", "time,v\n,ug / m3\n2026-01-31 21:00,7.5")]
    [InlineData("{channel: v, unit: '%'}", "time,v\n,% RH\n2026-01-31 21:00,7.5")]
    [InlineData("{channel: value}", "time,sensor,value\n2026-01-31 21:00,,7.5")]
    [InlineData("{channel: v, unit: V, missing: [-9999]}", "time,v (mV)\n2026-01-31,-9999\n2026-01-31 21:00,7500")]
    public void The_model_settles_what_a_column_holds(string parameter, string text)
    {
        var model = ModelReader.Parse($"version: 1\nname: sat\nblocks: [{{id: a, parameters: [{parameter}]}}]");
        var found = new Collected();
        var options = new ReadOptions { StandardInput = () => new MemoryStream(Encoding.UTF8.GetBytes(text)) };
        InputFiles.Read(["-"], model, options, found, null, default);
        Assert.Empty(found.Rejections);
        Assert.Equal([$"sat 2026-01-31T21:00:00Z {model.Channels.Single()}=7.5"], found.Samples);
    }

    private static string Values(Collected found) =>
        string.Join(' ', found.Samples.Select(sample => sample.Split('=')[1]));
}
