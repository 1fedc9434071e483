-- The two primitives of AMD's library that our adders use, as GHDL needs them to convert a design.
library ieee;
use ieee.std_logic_1164.all;

package vcomponents is
  component LUT6_2 is
    generic (INIT : bit_vector(63 downto 0) := (others => '0'));
    port (O6, O5 : out std_logic; I0, I1, I2, I3, I4, I5 : in std_logic);
  end component;

  component CARRY4 is
    port (CO, O : out std_logic_vector(3 downto 0); CI, CYINIT : in std_logic; DI, S : in std_logic_vector(3 downto 0));
  end component;
end package;
