using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace FnviService.Storage.Migrations
{
    /// <inheritdoc />
    public partial class Pieces : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.CreateTable(
                name: "pieces",
                schema: "fnvi",
                columns: table => new
                {
                    job_id = table.Column<Guid>(type: "uuid", nullable: false),
                    index = table.Column<int>(type: "integer", nullable: false),
                    number = table.Column<int>(type: "integer", nullable: false),
                    data = table.Column<byte[]>(type: "bytea", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_pieces", x => new { x.job_id, x.index, x.number });
                    table.ForeignKey(
                        name: "fk_pieces_tiles_job_id_index",
                        columns: x => new { x.job_id, x.index },
                        principalSchema: "fnvi",
                        principalTable: "tiles",
                        principalColumns: new[] { "job_id", "index" },
                        onDelete: ReferentialAction.Cascade);
                });

            // As for tiles: the digits are noise to a compressor.
            migrationBuilder.Sql("ALTER TABLE fnvi.pieces ALTER COLUMN data SET STORAGE EXTERNAL");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "pieces",
                schema: "fnvi");
        }
    }
}
